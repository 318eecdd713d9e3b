# SYNTAX TEST "source.makefile"

A+=x
# <- variable.other.makefile
#^^ keyword.operator.assignment.makefile - variable.other.makefile
#  ^ string.unquoted.makefile
export = 1
# <------ variable.other.makefile - storage.modifier.makefile
override export $(A)_B :::= 1
# <--------------- storage.modifier.makefile
#                   ^^ variable.other.makefile
#                      ^^^^ keyword.operator.assignment.makefile
ifeq ($(A),b) # why
# <---- keyword.control.conditional.makefile
#       ^ variable.other.makefile
#               ^^^ comment.line.number-sign.makefile
	INDENTED := 1
#^^^^^^^^ variable.other.makefile - meta.recipe.makefile
	# indented
#^^^^^^^^^^ comment.line.number-sign.makefile - meta.recipe.makefile
else ifneq "$(A)" 'b'
# <---------- keyword.control.conditional.makefile
#             ^ string.quoted.double.makefile variable.other.makefile
#                 ^^^ string.quoted.single.makefile
  else ifdef NAME
# ^^^^^^^^^^ keyword.control.conditional.makefile
#            ^^^^ variable.other.makefile
endif
# <----- keyword.control.conditional.makefile
-include $(A).d
# <-------- keyword.control.import.makefile
#            ^^ string.unquoted.makefile
unexport A B
# <-------- storage.modifier.makefile
#          ^ variable.other.makefile
override undefine A
#        ^^^^^^^^ keyword.control.undefine.makefile
#                 ^ variable.other.makefile
export define RULE := # why
#      ^^^^^^ keyword.control.define.makefile
#             ^^^^ variable.other.makefile
#                  ^^ keyword.operator.assignment.makefile
#                       ^^^ comment.line.number-sign.makefile
$(1): $$(B) # text
# ^ variable.other.makefile
#        ^ variable.other.makefile
#             ^^^^ string.unquoted.makefile - comment.line.number-sign.makefile
define INNER
endef
	endef
#^^^^^ string.unquoted.makefile - keyword.control.define.makefile
A = 1
# <- string.unquoted.makefile - variable.other.makefile
endef
# <----- keyword.control.define.makefile - string.unquoted.makefile
$(eval a: b)
# ^^^^ support.function.makefile - meta.define.makefile
#      ^^ - entity.name.function.target.makefile
