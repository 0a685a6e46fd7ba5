# Prints the completion for zsh. See help.awk.

function escaped(text) {
    gsub(/\[|\]|:/, "\\\\&", text)
    return text
}

function specification(c, o,    text, action) {
    text = (help[c, o] ~ /may repeat/ ? "*--" : "--") option[c, o]
    if (value[c, o] == "")
        return text "[" escaped(help[c, o]) "]"
    action = is_file(value[c, o]) ? "_files" : value[c, o] == "DIR" ? "_files -/" : " "
    return text "=[" escaped(help[c, o]) "]:" escaped(value[c, o]) ":" \
        (choices[c, o] == "" ? action : "(" choices[c, o] ")")
}

END {
    print "#compdef pmjit\n# Completion of " version " for zsh.\n\nlocal -a subcommands=("
    for (c = 1; c <= commands; c++)
        print "    " quoted(name[c] ":" summary[c])
    print ")\nif (( CURRENT == 2 )) || [[ $words[2] == help ]]; then"
    print "    _describe command subcommands\n    return\nfi\n\nshift words\n(( CURRENT-- ))\ncase $words[1] in"
    for (c = 1; c <= commands; c++) {
        print name[c] ")\n    _arguments -S \\"
        for (o = 1; o <= options[c]; o++)
            print "        " quoted(specification(c, o)) " \\"
        print "        '*:file:_files' ;;"
    }
    print "esac"
}
