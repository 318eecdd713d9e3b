; Where two patterns capture the same node, the later one wins.

(comment) @comment
(escape) @string.escape
[(value) (body) (quoted)] @string
[(operator) (recipe_flags)] @operator

(modifier) @keyword.modifier
(export_directive ["export" "unexport"] @keyword.modifier)
["define" "endef" "undefine" "vpath"] @keyword
["ifeq" "ifneq" "ifdef" "ifndef" "else" "endif"] @keyword.conditional
["include" "-include" "sinclude" "load" "-load"] @keyword.import

["$" "$$" "$(" "${"] @punctuation.special
["(" ")" "{" "}"] @punctuation.bracket
(variable_reference [")" "}"] @punctuation.special)
(substitution_reference [")" "}"] @punctuation.special)
(function_call [")" "}"] @punctuation.special)
["," ";"] @punctuation.delimiter
[":" "::" "&:" "&::" "|" "="] @operator

(name) @variable
(export_directive (word) @variable)
((name) @variable.builtin (#match? @variable.builtin "^[@<^+?*|%][DF]?$"))
((name) @variable.parameter (#match? @variable.parameter "^[0-9]+$"))

(function_name) @function.builtin
(function_call (function_name) @function.builtin . (argument) @function.call (#eq? @function.builtin "call"))

(targets (word) @function)
(targets (word) @constant.builtin (#match? @constant.builtin "^[.][A-Z_]{4,}$"))
(include_directive (word) @string.special.path)
