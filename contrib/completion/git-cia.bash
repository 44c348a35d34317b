# shellcheck shell=bash disable=SC2154
# Completion for "git cia". Git's own completion loads this file, sets $cur and calls _git_cia.

_git_cia() {
	local choices

	__git_has_doubledash && return
	case $cur in
	--format=*) choices='diff stat quickfix json sarif html markdown programs ctest' ;;
	--mapping=*) choices='hunk function' ;;
	--color=*) choices='always never auto' ;;
	--budget=*) choices='1s 10s 1m none' ;;
	--memory=*) choices='500M 2G 8G none' ;;
	--depth=*) choices='0 1 2 max' ;;
	--hook=*) choices='pre-push pre-commit commit-msg' ;;
	--install-hooks=* | --uninstall-hooks=*) choices='pre-push pre-commit commit-msg all' ;;
	--*=*) return ;;
	-*)
		__gitcomp "$(git cia --git-completion-helper)"
		return
		;;
	*)
		__git_complete_revlist
		return
		;;
	esac
	__gitcomp "$choices" '' "${cur#*=}"
}
