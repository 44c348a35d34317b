#include "analysis/study.h"

void study_prove(struct study *study, int depth, const struct budget *budget)
{
	(void)study, (void)depth, (void)budget;
}
