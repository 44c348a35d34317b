/*
 * The verdict on the product alone, with the edits of tests, examples and fuzzers left out. Where
 * such C has changed, that takes a second analysis, of both versions without those files.
 */
#include "repo/filetype.h"
#include "session.h"
#include "util/str.h"

/* A file that the product includes or links with is a part of it, whatever its name. */
static bool is_left_out(void *product_files, const char *path)
{
	return file_is_auxiliary(path) && !intern_find_string(product_files, path);
}

static bool has_gap_in_product(struct intern *files, const struct result *result)
{
	vec_each(gap, &result->gaps)
		if (!is_left_out(files, gap->file))
			return true;
	return false;
}

static bool edits_code_of_tests(const struct run *run, struct intern *files)
{
	for (uint32_t i = 0; i < run->change->nr_files; i++) {
		side_each(side) {
			const char *path = run->change->files[i].path[side];

			if (path && file_is_c(path) && is_left_out(files, path))
				return true;
		}
	}
	return false;
}

/* Whether a function of the product is found to differ, so that a second analysis cannot help. */
static bool differs_by_itself(const struct run *run, struct intern *files)
{
	vec_each(function, &run->result.functions)
		if (function->status >= STATUS_DIFFERS && function->status <= STATUS_UNPROVED &&
		    edit_differs(function->edit) && !is_left_out(files, function->file) &&
		    (function->witness ? function->witness->is_entry : run->result.is_direct_only))
			return true;
	return false;
}

static int analyse_product(struct run *run, struct intern *files, const struct session *session,
			   const struct budget *budget, struct error *err)
{
	struct run product;
	int status = run_open(&product, session, run->versions, err);

	if (!status) {
		change_leave_out(product.change, is_left_out, files);
		status = product.change->nr_files ? run_analyse_all(&product, session, budget, err)
						  : 0;
	}
	run->result.equivalent_without_tests = !status && !product.result.difference &&
					       !has_gap_in_product(files, &product.result);
	run->result.budget_could_help |= !status && product.result.budget_could_help;
	run_release(&product);
	return status;
}

int run_judge_product(struct run *run, const struct session *session, const struct budget *budget,
		      struct error *err)
{
	struct result *result = &run->result;
	struct intern files = { 0 };
	int status = 0;

	if (edits_code_of_tests(run, &files) || result->gaps.nr)
		loader_list_product(&files, run->loader);

	const bool has_no_gap = !has_gap_in_product(&files, result);

	result->equivalent_without_tests = has_no_gap && !result->difference;
	if (has_no_gap && result->difference && edits_code_of_tests(run, &files) &&
	    !differs_by_itself(run, &files))
		status = analyse_product(run, &files, session, budget, err);
	intern_release(&files);
	return status;
}
