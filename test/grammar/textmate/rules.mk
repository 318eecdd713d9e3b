# SYNTAX TEST "source.makefile"

.PHONY: all
# <------ support.function.target.makefile
a $(B:.c=.o) &: %.o: c | d # why
# <- entity.name.function.target.makefile
#   ^ variable.other.makefile
#            ^^ keyword.operator.rule.makefile
#                    ^ meta.prerequisites.makefile - entity.name.function.target.makefile
#                      ^ keyword.operator.rule.makefile
#                            ^^^ comment.line.number-sign.makefile
	@X=1 cc $< "#" $$(date +%s) \
#^ keyword.control.recipe-flag.makefile
# ^ meta.recipe.makefile - variable.other.makefile
#        ^^ variable.language.automatic.makefile
#            ^ - comment.line.number-sign.makefile
#                  ^^^^ - variable.other.makefile
b: c
# <- meta.recipe.makefile - entity.name.function.target.makefile

ifdef A
# <----- keyword.control.conditional.makefile
	Y=1 cmd
#^ meta.recipe.makefile - variable.other.makefile
endif
Z = 1
# <- variable.other.makefile - meta.rule.makefile
first \
# <----- entity.name.function.target.makefile
	second: ; -rm $@
#^^^^^^ entity.name.function.target.makefile
#           ^^ meta.recipe.makefile
#              ^^ variable.language.automatic.makefile
a: private CFLAGS += -g
# <- entity.name.function.target.makefile
#  ^^^^^^^ storage.modifier.makefile
#          ^^^^^^ variable.other.makefile
#                 ^^ keyword.operator.assignment.makefile
include: b
# <------- entity.name.function.target.makefile
