# Prints the man page. See help.awk.

# Backquotes become bold. All but examples become one line, so that none can pass for a request.
function roff(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/\^/, "\\(ha", text)
    gsub(/~/, "\\(ti", text)
    while (sub(/`/, "\\fB", text))
        sub(/`/, "\\fR", text)
    if (text !~ /^pmjit /)
        gsub(/\n/, " ", text)
    return text
}

function same_everywhere(c, o) { return seen[option[c, o], help[c, o]] > commands / 2 }

function print_option(c, o) {
    print ".TP\n\\fB" roff("--" option[c, o]) "\\fR" (value[c, o] == "" ? "" : " \\fI" roff(value[c, o]) "\\fR")
    print "\\&" roff(help[c, o])
}

function print_command(c,    o, shared) {
    print ".SS " name[c] "\n\\fB" roff(usage[c]) "\\fR\n.PP\n\\&" roff(details[c])
    for (o = 1; o <= options[c]; o++) {
        if (same_everywhere(c, o))
            shared = shared (shared == "" ? "" : ", ") "`--" option[c, o] "`"
        else
            print_option(c, o)
    }
    if (shared != "")
        print ".PP\nCommon options: " roff(shared) "."
    print ".PP\nExample:\n.RS\n.EX\n\\&" roff(example[c]) "\n.EE\n.RE"
}

END {
    for (c = 1; c <= commands; c++)
        for (o = 1; o <= options[c]; o++)
            seen[option[c, o], help[c, o]]++
    print ".\\\" -*- coding: UTF-8 -*-"
    print ".TH PMJIT 1 \"\" \"" version "\" \"User Commands\"\n.nh\n.ad l"
    print ".SH NAME\npmjit \\- compile a Bayesian model and sample its posterior"
    print ".SH SYNOPSIS\n\\fBpmjit\\fR [\\fICOMMAND\\fR [\\fIOPERAND\\fR...] [\\fIOPTION\\fR...]]"
    print ".SH DESCRIPTION\n" roff(introduction)
    print "With no command it starts a REPL, or runs its standard input as a script."
    print "Results go to standard output, and progress and warnings to standard error."
    for (c = 1; c <= commands; c++)
        print ".TP 12\n.B " name[c] "\n\\&" roff(summary[c])
    print ".SH COMMANDS"
    for (c = 1; c <= commands; c++)
        print_command(c)
    print ".SH COMMON OPTIONS"
    for (c = 1; c <= commands; c++)
        for (o = 1; o <= options[c]; o++)
            if (same_everywhere(c, o) && !printed[option[c, o]]++)
                print_option(c, o)
    print ".SH EXIT STATUS\n.TP\n0\nSuccess, with or without warnings."
    print ".TP\n1\nA fault in the model, the data or the run.\n.TP\n2\nA wrong command line."
    print ".SH ENVIRONMENT\n.TP\n.B XDG_CACHE_HOME\nMachine code is kept under it (default \\(ti/.cache)."
    print ".TP\n.B XDG_CONFIG_HOME\nTunings are kept under it (default \\(ti/.config)."
    print ".TP\n.B NO_COLOR\nTurns colour off."
    print ".SH SEE ALSO\nThe manual in the project's \\fIdocs\\fR folder, and \\fIpmjit.h\\fR for the C library."
}
