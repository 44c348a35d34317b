#!/bin/sh

test_description='make install, make deb, and completion'
. ./test-lib.sh
. "$TEST_DIR/lib-sample.sh"

if ! test_have_prereq UNSANITIZED; then
	skip_all='a sanitized program is never installed'
	test_done
fi
command -v dpkg-shlibdeps >/dev/null && test_set_prereq DEBIAN
command -v zsh >/dev/null && test_set_prereq ZSH
bash_git=/usr/share/bash-completion/completions/git
test -f $bash_git && test -f "${bash_git%/*}/../bash_completion" && test_set_prereq BASH

root=$HOME/root

# Other tests are running the program, so it must not be linked again.
run_make() {
	make -s -C "$SOURCE_DIR" BUILD="${CIA_BUILD#"$SOURCE_DIR"/}" -o "${GIT_CIA#"$SOURCE_DIR"/}" "$@"
}

# complete_in_bash <word>: what bash offers for it after "git cia".
complete_in_bash() {
	XDG_DATA_DIRS=$root/opt/share:/usr/share bash -c '
		. /usr/share/bash-completion/bash_completion && . "$0" &&
		COMP_WORDS=(git cia "$1") COMP_CWORD=2 COMP_LINE="git cia $1" &&
		COMP_POINT=${#COMP_LINE} && __git_wrap__git_main; echo ${COMPREPLY[@]}' $bash_git "$1"
}

# complete_in_zsh <word>: all that the completion function offers for it.
complete_in_zsh() {
	zsh -fc 'compadd() { print -l -- "$@" }; compset() { : }; words=(git-cia $2) CURRENT=2 PREFIX=$2
		fpath=($1) && autoload _git-cia && _git-cia' zsh "$root/opt/share/zsh/site-functions" "$1"
}

test_expect_success 'make install follows prefix and DESTDIR' '
	run_make install DESTDIR="$root" prefix=/opt &&
	test_equal opt "$(ls "$root")" &&
	test -x "$root/opt/share/git-cia/hooks/pre-push" &&
	sample_repo user && commit_level 2 &&
	"$root/opt/bin/git-cia" HEAD~1 HEAD >"$out" &&
	test_grep "2 unchanged lines impacted" "$out"
'

test_expect_success '"git cia --help" finds the manual' '
	MANPATH="$root/opt/share/man" git cia --help >"$out" &&
	test_grep "^GIT-CIA(1)" "$out" &&
	test_grep -e --budget= "$out"
'

test_expect_success BASH 'bash completes options, values and revisions' '
	test_equal --budget= "$(complete_in_bash --bud)" &&
	test_equal "stat sarif" "$(complete_in_bash --format=s)" &&
	test_equal main "$(complete_in_bash ma)"
'

test_expect_success ZSH 'zsh completes the command line' '
	complete_in_zsh --bud >"$out" && test_grep -x -e --budget= "$out" &&
	complete_in_zsh --format=s >"$out" && test_grep -x sarif "$out" &&
	complete_in_zsh ma >"$out" && test_grep -x main "$out"
'

test_expect_success 'make uninstall leaves no file' '
	run_make uninstall DESTDIR="$root" prefix=/opt &&
	test_equal "" "$(find "$root" ! -type d)"
'

test_expect_success DEBIAN 'the package depends on all that a run needs' '
	run_make deb DEB_DIR="$HOME" &&
	dpkg-deb -f "$HOME"/git-cia_*.deb Depends >"$out" &&
	for package in git libgit2 libz3 libyaml libjansson libclang1-19 libclang-common-19-dev; do
		test_grep -E "(^|, )$package" "$out" || return
	done &&
	dpkg-deb -x "$HOME"/git-cia_*.deb "$HOME/unpacked" &&
	test -f "$HOME/unpacked/usr/share/man/man1/git-cia.1.gz" &&
	test_expect_code 1 "$HOME/unpacked/usr/bin/git-cia" -q HEAD~1 HEAD
'

test_expect_success 'the Makefile names a library that is missing' '
	test_must_fail run_make libraries PKG_CONFIG=false YAML_LIBS=-lyaml 2>"$err" &&
	test_grep "missing libgit2-dev libz3-dev libjansson-dev" "$err"
'

test_done
