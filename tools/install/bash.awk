# Prints the completion for bash. See help.awk.

function action(c, o) {
    if (choices[c, o] != "")
        return "offer=(-W " quoted(choices[c, o]) ")"
    return is_file(value[c, o]) ? "offer=(-f)" : value[c, o] == "DIR" ? "offer=(-d)" : "return"
}

END {
    for (c = 1; c <= commands; c++)
        names = names name[c] " "
    print "# Completion of " version " for bash.\n_pmjit() {"
    print "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} options= offer=(-f)"
    print "    COMPREPLY=()"
    print "    # bash splits --data=FILE into three words."
    print "    if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD - 2]}; fi"
    print "    case ${COMP_WORDS[1]} in"
    for (c = 1; c <= commands; c++) {
        all = ""
        print "    " name[c] ")\n        case $before in"
        for (o = 1; o <= options[c]; o++) {
            all = all " --" option[c, o]
            if (value[c, o] != "")
                print "        --" option[c, o] ") " action(c, o) " ;;"
        }
        print "        esac\n        options=" quoted(substr(all, 2)) " ;;"
    }
    print "    esac"
    print "    if [[ $COMP_CWORD == 1 || ${COMP_WORDS[1]} == help ]]; then"
    print "        offer=(-W " quoted(names "help --help --version") ")"
    print "    elif [[ $word == -* ]]; then\n        offer=(-W \"$options\")\n    fi"
    print "    [[ ${offer[0]} == -W ]] || compopt -o filenames 2> /dev/null"
    print "    mapfile -t COMPREPLY < <(compgen \"${offer[@]}\" -- \"$word\")"
    print "}\ncomplete -F _pmjit pmjit"
}
