/* global grammar, alias, choice, field, optional, repeat, repeat1, seq */

// Every token comes from src/scanner.c, and every text has a parse: broken text gives the nodes `invalid_text`,
// `missing_delimiter`, `missing_endef` and `missing_space`. tree-sitter's own recovery never runs, so damage stays
// inside its statement and an incremental parse always equals a fresh one.

const MODIFIERS = ['export', 'unexport', 'override', 'private'];
const INCLUDES = ['include', '-include', 'sinclude'];
const LOADS = ['load', '-load'];

/** Text of one kind, with references in it. */
const pieces = ($, text) => repeat1(choice(text, $._expansion));
const part = ($, name, rule, type = name) => optional(field(name, alias(rule, $[type])));
const words = ($, word) => repeat1(alias(word, $.word));
const opener = () => choice('$(', '${', seq('$$', choice('(', '{')));
const closer = ($) => choice(')', '}', $.missing_delimiter);

module.exports = grammar({
  name: 'make',
  extras: () => [],
  // As a node it could be reused as a bare `ifdef`, and the name typed behind it would be taken for stray text.
  inline: ($) => [$._condition],

  // In the order of `enum Token` in src/tokens.h.
  externals: ($) => [
    $._assignment_start,
    $._define_start,
    $._directive_start,
    $._rule_start,
    $._prerequisites_start,
    $._recipe_start,
    $._expansion_start,
    $._invalid_start,
    $._body_start,
    $._body_end,
    $._word_end,
    $._gap,
    $._newline,

    $._name_text,
    $._target_text,
    $._prerequisite_text,
    $._word_text,
    $._value_text,
    $._recipe_text,
    $._body_text,
    $._inner_text,
    $._character,

    $.comment,
    $.operator,
    $.recipe_flags,
    $.function_name,
    $.escape,

    $.invalid_text,
    $.missing_delimiter,
    $.missing_endef,
    $.missing_space,

    ...['$(', '${', '$', '$$', '(', '{', ')', '}', '"', "'", ',', '=', ':', '::', '&:', '&::', '|', ';'],
    ...MODIFIERS,
    ...['define', 'endef', 'undefine', 'ifeq', 'ifneq', 'ifdef', 'ifndef', 'else', 'endif', 'vpath'],
    ...INCLUDES,
    ...LOADS,

    $._recovering,
  ],

  rules: {
    makefile: ($) =>
      repeat(
        choice(
          $.assignment,
          $.define_directive,
          $.undefine_directive,
          $.rule,
          $.target_assignment,
          $.recipe_line,
          $.if_directive,
          $.else_directive,
          $.endif_directive,
          $.include_directive,
          $.export_directive,
          $.vpath_directive,
          $.load_directive,
          $.expansion,
          $.invalid_line,
          $.comment_line,
          $._newline,
        ),
      ),

    invalid_line: ($) => seq($._invalid_start, $._line_end),
    comment_line: ($) => seq($.comment, $._newline),
    _line_end: ($) => seq(optional($.invalid_text), optional($.comment), $._newline),

    assignment: ($) => $._assignment,
    _assignment: ($) =>
      seq(
        $._assignment_start,
        repeat($.modifier),
        part($, 'name', $._name),
        optional(seq(field('operator', $.operator), $._gap, optional(field('value', $.value)))),
        $._line_end,
      ),
    modifier: () => choice(...MODIFIERS),
    _name: ($) => pieces($, $._name_text),
    value: ($) => pieces($, $._value_text),

    define_directive: ($) =>
      seq(
        $._define_start,
        repeat($.modifier),
        'define',
        part($, 'name', $._name),
        optional(field('operator', $.operator)),
        $._line_end,
        choice($.missing_endef, seq($._body_start, optional(field('body', $.body)), $._body_end, 'endef', $._line_end)),
      ),
    body: ($) => pieces($, $._body_text),
    undefine_directive: ($) =>
      seq($._define_start, repeat($.modifier), 'undefine', part($, 'name', $._name), $._line_end),

    // A recipe's lines follow their rule as siblings, because conditionals may cut across both.
    rule: ($) =>
      seq(
        $._rule_start,
        optional(field('targets', $.targets)),
        optional(
          seq(
            $._separator,
            $._prerequisites_start,
            optional(seq(part($, 'target_pattern', $._prerequisites), ':')),
            part($, 'prerequisites', $._prerequisites),
            optional(seq('|', part($, 'order_only', $._prerequisites))),
            optional(seq(';', $._gap, optional($.recipe_flags), optional(field('recipe', $.command)))),
          ),
        ),
        $._line_end,
      ),
    target_assignment: ($) => seq($._rule_start, optional(field('targets', $.targets)), $._separator, $._assignment),
    _separator: () => field('separator', choice(':', '::', '&:', '&::')),
    targets: ($) => words($, $._target),
    _target: ($) => seq(pieces($, $._target_text), $._word_end),
    _prerequisites: ($) => words($, $._prerequisite),
    _prerequisite: ($) => seq(pieces($, $._prerequisite_text), $._word_end),

    recipe_line: ($) => seq($._recipe_start, optional($.recipe_flags), optional($.command), $._newline),
    command: ($) => pieces($, $._recipe_text),

    if_directive: ($) => seq($._directive_start, $._condition, $._line_end),
    else_directive: ($) => seq($._directive_start, 'else', optional($._condition), $._line_end),
    endif_directive: ($) => seq($._directive_start, 'endif', $._line_end),
    _condition: ($) =>
      choice(
        seq(choice('ifdef', 'ifndef'), part($, 'name', $._name)),
        seq(choice('ifeq', 'ifneq'), optional($.missing_space), choice($.comparison, $.missing_delimiter)),
      ),
    comparison: ($) =>
      choice(
        seq(
          '(',
          part($, 'left', $._inner, 'argument'),
          optional(seq(',', part($, 'right', $._inner, 'argument'))),
          choice(')', $.missing_delimiter),
        ),
        seq(field('left', $.quoted), choice(field('right', $.quoted), $.missing_delimiter)),
      ),
    quoted: ($) => seq(choice('"', "'"), optional($._inner), choice('"', "'", $.missing_delimiter)),

    include_directive: ($) => seq($._directive_start, choice(...INCLUDES), optional($._words), $._line_end),
    export_directive: ($) => seq($._directive_start, choice('export', 'unexport'), optional($._words), $._line_end),
    vpath_directive: ($) => seq($._directive_start, 'vpath', optional($._words), $._line_end),
    load_directive: ($) => seq($._directive_start, choice(...LOADS), optional($._words), $._line_end),
    _words: ($) => words($, $._word),
    _word: ($) => seq(pieces($, $._word_text), $._word_end),

    // A line such as `$(eval …)`, whose meaning is known only once it is expanded.
    expansion: ($) => seq($._expansion_start, optional(pieces($, $._value_text)), $._line_end),

    _expansion: ($) => choice($.variable_reference, $.substitution_reference, $.function_call, $.escape),
    _inner: ($) => pieces($, $._inner_text),
    variable_reference: ($) =>
      choice(
        seq(choice('$', '$$'), field('name', alias($._character, $.name))),
        seq(opener(), part($, 'name', $._inner), closer($)),
      ),
    substitution_reference: ($) =>
      seq(
        opener(),
        part($, 'name', $._inner),
        ':',
        part($, 'pattern', $._inner),
        optional(seq('=', part($, 'replacement', $._inner))),
        closer($),
      ),
    function_call: ($) =>
      seq(
        opener(),
        field('function', $.function_name),
        $._gap,
        optional(alias($._inner, $.argument)),
        repeat(seq(',', optional(alias($._inner, $.argument)))),
        closer($),
      ),
  },
});
