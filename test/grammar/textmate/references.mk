# SYNTAX TEST "source.makefile"

A = $(patsubst %.c,${DIR}/(x),$(B_$(C))) tail
#     ^^^^^^^^ support.function.makefile
#              ^ constant.other.placeholder.makefile
#                    ^^^ meta.function-call.makefile variable.other.makefile
#                         ^^^ meta.function-call.makefile - variable.other.makefile
#                               ^^ variable.other.makefile
#                                   ^ variable.other.makefile
#                                        ^^^^ string.unquoted.makefile - meta.function-call.makefile variable.other.makefile
A = $(SOURCES:%.c=%.o) $(dir) $X1
#     ^^^^^^^ variable.other.makefile
#            ^ keyword.operator.substitution.makefile
#                ^ keyword.operator.substitution.makefile
#                        ^^^ variable.other.makefile - support.function.makefile
#                             ^^ variable.other.makefile
#                               ^ - variable.other.makefile
A = $$(call rule,$$(B)) $$x $$$(C) $(@D)
#      ^^^^ support.function.makefile
#           ^^^^ entity.name.function.makefile
#                   ^ variable.other.makefile
#                       ^^ constant.character.escape.makefile
#                         ^ - variable.other.makefile meta.function-call.makefile
#                               ^ variable.other.makefile
#                                  ^^^^^ variable.language.automatic.makefile
A = ${subst ),#,x} \# y # comment
#             ^ meta.function-call.makefile - comment.line.number-sign.makefile
#                     ^ string.unquoted.makefile - meta.function-call.makefile comment.line.number-sign.makefile
#                         ^^^^^^^ comment.line.number-sign.makefile
A = $(if $(B), \
  b: c) d
# ^^^^ meta.function-call.makefile - entity.name.function.target.makefile
#       ^ string.unquoted.makefile - meta.function-call.makefile
A = $(unterminated
B = two \\
# <- variable.other.makefile - string.unquoted.makefile
C = 1
# <- variable.other.makefile - string.unquoted.makefile
