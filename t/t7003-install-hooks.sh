#!/bin/sh

test_description='--install-hooks, --uninstall-hooks, and living with other tools'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

git config --global init.templateDir ''
for hook in pre-push pre-commit commit-msg; do
	git config --global "cia.hooks.$hook.budget" none
done
command -v pre-commit >/dev/null && test_set_prereq FRAMEWORK

test_hooks() {
	test_equal "$2" "$(find "$1" -mindepth 1 -printf '%P\n' | sort | paste -sd ' ')"
}

test_push_warns() {
	git push -q origin HEAD >"$err" 2>&1 && test_grep "^git-cia: .*behaviour .*differ" "$err"
}

test_expect_success 'set up' '
	git init -q --bare remote.git && sample_repo hooks &&
	git remote add origin "$HOME/remote.git" && git push -q origin main
'

test_expect_success 'the default is pre-push alone, and installing can be repeated' '
	git cia --install-hooks >"$out" &&
	test_grep "^installed .*/pre-push$" "$out" &&
	git cia --install-hooks &&
	test_hooks .git/hooks pre-push &&
	git cia --install-hooks=all &&
	test_hooks .git/hooks "commit-msg pre-commit pre-push"
'

test_expect_success 'uninstalling can be repeated' '
	git cia --uninstall-hooks=pre-commit,commit-msg &&
	test_hooks .git/hooks pre-push &&
	git cia --uninstall-hooks &&
	git cia --uninstall-hooks &&
	test_hooks .git/hooks ""
'

test_expect_success 'a linked worktree shares the hooks' '
	git worktree add -q ../linked &&
	(cd ../linked && git cia --install-hooks && commit_level 2 && test_push_warns) &&
	test_hooks .git/hooks pre-push &&
	git cia --uninstall-hooks
'

test_expect_success 'core.hooksPath is followed, from any folder' '
	git config core.hooksPath ../elsewhere/hooks && mkdir sub &&
	git -C sub cia --install-hooks &&
	test_hooks ../elsewhere/hooks pre-push &&
	commit_level 3 && test_push_warns &&
	git config --unset core.hooksPath
'

test_expect_success 'an earlier hook still runs, with its name, arguments, input and neighbours' '
	write_file .git/hooks/shared.sh "neighbour=found" &&
	write_script .git/hooks/pre-push ". \"\$(dirname \"\$0\")/shared.sh\"" \
		"{ echo \"\${0##*/} \$neighbour \$1 \$2\" && cat; } >\"\$HOME/seen\"" \
		"exit \${EARLIER:-0}" &&
	chmod 750 .git/hooks/pre-push && cp .git/hooks/pre-push "$HOME/earlier" &&
	git cia --install-hooks && git cia --install-hooks &&
	commit_level 4 && test_push_warns &&
	test_lines "$HOME/seen" "pre-push found origin $HOME/remote.git" \
		"HEAD $(git rev-parse HEAD) refs/heads/main $(git rev-parse HEAD~1)" &&
	test_equal .git/hooks "$(echo .git/hooks*)"
'

test_expect_success 'the failure of an earlier hook still stops the push' '
	commit_level 5 &&
	test_must_fail env EARLIER=7 git push -q origin main 2>"$err" &&
	test_grep "behaviour .*differ" "$err"
'

test_expect_success 'a third hook is never overwritten' '
	mv .git/hooks/pre-push "$HOME/ours" && write_script .git/hooks/pre-push "echo third" &&
	test_expect_code 128 git cia --install-hooks &&
	git cia --uninstall-hooks &&
	test_grep third .git/hooks/pre-push &&
	mv "$HOME/ours" .git/hooks/pre-push
'

test_expect_success 'uninstalling restores the bytes and the mode of an earlier hook' '
	git cia --uninstall-hooks &&
	test_cmp "$HOME/earlier" .git/hooks/pre-push &&
	test_equal 750 "$(stat -c %a .git/hooks/pre-push)" &&
	test_hooks .git/hooks "pre-push shared.sh"
'

test_expect_success 'a hook that is a link stays one' '
	ln -sf ../../../earlier .git/hooks/pre-push && rm "$HOME/seen" &&
	git cia --install-hooks && test_push_warns &&
	test_grep "^pre-push found" "$HOME/seen" &&
	git cia --uninstall-hooks &&
	test_equal ../../../earlier "$(readlink .git/hooks/pre-push)" &&
	rm .git/hooks/*
'

test_expect_success FRAMEWORK,UNSANITIZED 'the pre-commit framework runs all three hooks from a git URL' '
	(new_repo provider && cp -R "$SOURCE_DIR/hooks" "$SOURCE_DIR/.pre-commit-hooks.yaml" . && commit_all) &&
	write_file .pre-commit-config.yaml "repos:" "- repo: file://$HOME/provider" \
		"  rev: $(git -C ../provider rev-parse HEAD)" \
		"  hooks: [{id: git-cia-push}, {id: git-cia-commit}, {id: git-cia-message}]" &&
	commit_all && git push -q origin main &&
	pre-commit install -t pre-push -t pre-commit -t commit-msg &&
	set_level 6 &&
	git commit -qam "refactor: raise" >"$err" 2>&1 &&
	test_grep "^git-cia: behaviour .*differ" "$err" &&
	test_grep "^git-cia: this refactoring" "$err" &&
	test_push_warns
'

test_expect_success 'a hooks folder that other repositories share is warned of' '
	new_repo shared && git cia --install-hooks 2>../err && test_grep ! hooksPath ../err &&
	git config --global core.hooksPath "$HOME/hooks" &&
	git cia --install-hooks 2>../err && test_grep "every repository" ../err
'

test_done
