# Prints the completion for fish. See help.awk.

function action(c, o) {
    if (value[c, o] == "")
        return ""
    if (choices[c, o] != "")
        return " -x -a " quoted(choices[c, o])
    return is_file(value[c, o]) ? " -r" : value[c, o] == "DIR" ? " -x -a '(__fish_complete_directories)'" : " -x"
}

END {
    print "# Completion of " version " for fish."
    print "function __pmjit_command_is\n    set -l words (commandline -opc)\n    test \"$words[2]\" = \"$argv[1]\"\nend"
    print "complete -c pmjit -n __pmjit_command_is -l help -d 'list the commands'"
    print "complete -c pmjit -n __pmjit_command_is -l version -d 'print the version'"
    for (c = 1; c <= commands; c++) {
        print "complete -c pmjit -n __pmjit_command_is -f -a " name[c] " -d " quoted(summary[c])
        for (o = 1; o <= options[c]; o++)
            print "complete -c pmjit -n '__pmjit_command_is " name[c] "' -l " option[c, o] action(c, o) \
                " -d " quoted(help[c, o])
    }
}
