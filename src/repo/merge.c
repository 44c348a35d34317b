#include "repo/merge.h"

#include "repo/objects.h"

#include <git2.h>

enum {
	BASE,
	OURS,
	THEIRS,
	NR_TREES
};

static git_tree *read_tree(git_repository *repository, const char *id)
{
	git_object *object = NULL, *tree = NULL;
	git_oid oid;

	if (!git_oid_fromstr(&oid, id) &&
	    !git_object_lookup(&object, repository, &oid, GIT_OBJECT_ANY))
		git_object_peel(&tree, object, GIT_OBJECT_TREE);
	git_object_free(object);
	return (git_tree *)tree;
}

static git_index *merge_trees(git_repository *repository, git_tree *const trees[NR_TREES],
			      git_merge_file_favor_t favor)
{
	git_merge_options options;
	git_index *index = NULL;

	git_merge_options_init(&options, GIT_MERGE_OPTIONS_VERSION);
	options.file_favor = favor;
	options.default_driver = "text";
	return git_merge_trees(&index, repository, trees[BASE], trees[OURS], trees[THEIRS],
			       &options)
		       ? NULL
		       : index;
}

/* Resolves the remaining conflicts, which are about whole files, such as modify/delete. */
static int keep_our_files(git_index *index)
{
	for (size_t i = 0; i < git_index_entrycount(index); i++) {
		git_index_entry entry = *git_index_get_byindex(index, i);

		if (git_index_entry_stage(&entry) != GIT_INDEX_STAGE_OURS)
			continue;
		GIT_INDEX_ENTRY_STAGE_SET(&entry, GIT_INDEX_STAGE_NORMAL);
		if (git_index_add(index, &entry))
			return -1;
		i++;
	}
	return git_index_conflict_cleanup(index);
}

static enum merge_status write_merge(struct version *out, git_repository *repository,
				     git_tree *const trees[NR_TREES])
{
	git_index *index = merge_trees(repository, trees, GIT_MERGE_FILE_FAVOR_NORMAL);
	const bool has_conflicts = index && git_index_has_conflicts(index);
	git_oid tree;

	if (has_conflicts) {
		git_index_free(index);
		index = merge_trees(repository, trees, GIT_MERGE_FILE_FAVOR_OURS);
	}

	const bool is_written = index && !keep_our_files(index) &&
				!git_index_write_tree_to(&tree, index, repository);

	git_index_free(index);
	if (!is_written)
		return MERGE_FAILED;
	git_oid_tostr(out->id, sizeof(out->id), &tree);
	return has_conflicts ? MERGE_CONFLICTS : MERGE_CLEAN;
}

enum merge_status repo_merge(struct version *ours, const struct repo *repo, const char *base,
			     const char *theirs)
{
	const char *const ids[NR_TREES] = { base, ours->id, theirs };
	git_tree *trees[NR_TREES] = { 0 };
	git_repository *repository = NULL;
	git_odb *odb = store_database(repo->objects);
	bool has_trees = odb && !git_repository_wrap_odb(&repository, odb);

	for (int i = 0; has_trees && i < NR_TREES; i++)
		has_trees = (trees[i] = read_tree(repository, ids[i])) != NULL;

	const enum merge_status status =
		has_trees ? write_merge(ours, repository, trees) : MERGE_FAILED;

	for (int i = 0; i < NR_TREES; i++)
		git_tree_free(trees[i]);
	git_repository_free(repository);
	return status;
}
