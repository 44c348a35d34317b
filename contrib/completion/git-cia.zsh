#compdef git-cia
#description show the unchanged lines of C that now behave differently

local -a options hooks=(pre-push pre-commit commit-msg)

if (( ${words[(I)--]} && ${words[(I)--]} < CURRENT )); then
	_files
elif [[ $PREFIX == --*=* ]]; then
	local option=${PREFIX%%=*}

	compset -P 1 '*='
	case $option in
	--format) compadd diff stat quickfix json sarif html markdown programs ctest ;;
	--mapping) compadd hunk function ;;
	--color) compadd always never auto ;;
	--budget) compadd 1s 10s 1m none ;;
	--memory) compadd 500M 2G 8G none ;;
	--depth) compadd 0 1 2 max ;;
	--hook) compadd $hooks ;;
	--install-hooks | --uninstall-hooks) compset -P '*,'; compadd $hooks all ;;
	--why) _files -S : ;;
	esac
elif [[ $PREFIX == -* ]]; then
	options=(${(f)"$(git cia --git-completion-helper)"})
	compadd -S '' -- ${(M)options:#*=}
	compadd -- ${options:#*=}
elif (( $+functions[__git_commit_ranges] )); then
	__git_commit_ranges
else
	compadd HEAD ${(f)"$(git for-each-ref --format='%(refname:short)' 2>/dev/null)"}
fi
