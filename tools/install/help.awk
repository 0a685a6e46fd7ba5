# Reads the overview, and then each command's help after a line "== COMMAND". For the END of another file, it
# leaves `introduction`, and for each c from 1 to `commands`: name, summary, usage, details, example and options.
# For each o from 1 to options[c], it leaves option, value, help and choices under [c, o].

function second_column(line) {
    sub(/^  /, "", line)
    return match(line, /  +/) ? substr(line, RSTART + RLENGTH) : ""
}

# The words of a help such as "bar (the default), log or none".
function choices_in(text) {
    gsub(/ \([^)]*\)/, "", text)
    sub(/^[^:]*: /, "", text)
    sub(/, for .*/, "", text)
    if (text !~ /^[a-z0-9-]+(, [a-z0-9-]+)* or [a-z0-9-]+$/)
        return ""
    gsub(/, | or /, " ", text)
    return text
}

function is_file(word) { return word == "FILE" || word == "PATH" || word == "LIBRARY" }

# Between the single quotes of a POSIX shell.
function quoted(text) {
    gsub(/'/, "'\"'\"'", text)
    return "'" text "'"
}

NR == 1 { introduction = $0; next }
/^== / { name[c = ++commands] = $2; summary[c] = summary_of[$2]; part = "details"; next }
/^(Commands|Options|Examples?):$/ { part = substr($0, 1, 7); next }
/^$/ { if (part != "details") part = ""; next }
part == "Command" { summary_of[$1] = second_column($0) }
part == "details" && /^usage: / { usage[c] = substr($0, 8); next }
part == "details" { details[c] = details[c] (details[c] == "" ? "" : "\n") $0 }
part == "Example" { example[c] = example[c] (example[c] == "" ? "" : "\n") substr($0, 3) }
part == "Options" && /^  --/ {
    o = ++options[c]
    option[c, o] = substr($1, 3)
    value[c, o] = $0 ~ /^  [^ ]+ [^ ]/ ? $2 : ""
    help[c, o] = second_column($0)
    choices[c, o] = value[c, o] == "" ? "" : choices_in(help[c, o])
}

END {
    for (c = 1; c <= commands; c++)
        if (usage[c] == "" || !options[c])
            commands = 0
    if (!commands) {
        print "error: the command's help is not laid out as tools/install/help.awk expects" > "/dev/stderr"
        exit 1
    }
}
