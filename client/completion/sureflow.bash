# Bash completion for sureflow and sureflow-server. It reads their --help, so it cannot go stale.

_sureflow() {
  local program=$1 word=$2 previous=$3 help choices
  local command=()
  COMPREPLY=()
  if [[ ${program##*/} == sureflow ]]; then
    if ((COMP_CWORD == 1)); then
      choices=$("$program" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z-]\{1,\}\) .*/\1/p')
      mapfile -t COMPREPLY < <(compgen -W "$choices --help --version" -- "$word")
      return
    fi
    command=("${COMP_WORDS[1]}")
  fi
  # Bash splits --flag=value at the equals sign.
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $word == = ]] && word=

  help=$("$program" "${command[@]}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    choices=$(sed -n 's/^  \(-[a-z],\)\{0,1\}\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
  elif [[ $previous == --* ]]; then
    choices=$(awk -v flag="$previous" '$1 == flag && gsub(/\|/, " ", $2) { print $2 }' <<<"$help")
    choices=${choices#NUMBER }
  fi
  # With no choices, Bash offers file names.
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _sureflow sureflow sureflow-server
