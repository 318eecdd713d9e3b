// The scanner's tokens, its state, and make's reserved words.
#ifndef MAKE_TOKENS_H
#define MAKE_TOKENS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// In the order of `externals` in grammar.js.
typedef enum Token {
  ASSIGNMENT_START, DEFINE_START, DIRECTIVE_START, RULE_START, PREREQUISITES_START, RECIPE_START, EXPANSION_START,
  INVALID_START, BODY_START, BODY_END, WORD_END, GAP, NEWLINE,

  NAME_TEXT, TARGET_TEXT, PREREQUISITE_TEXT, WORD_TEXT, VALUE_TEXT, RECIPE_TEXT, BODY_TEXT, INNER_TEXT, CHARACTER,

  COMMENT, OPERATOR, RECIPE_FLAGS, FUNCTION_NAME, ESCAPE,

  INVALID_TEXT, MISSING_DELIMITER, MISSING_ENDEF, MISSING_SPACE,

  OPEN_PARENTHESIS, OPEN_BRACE, DOLLAR, ESCAPED_DOLLAR,
  LEFT_PARENTHESIS, LEFT_BRACE, RIGHT_PARENTHESIS, RIGHT_BRACE, DOUBLE_QUOTE, SINGLE_QUOTE, COMMA, EQUALS,
  COLON, DOUBLE_COLON, GROUP_COLON, GROUP_DOUBLE_COLON, BAR, SEMICOLON,

  EXPORT, UNEXPORT, OVERRIDE, PRIVATE,
  DEFINE, ENDEF, UNDEFINE, IFEQ, IFNEQ, IFDEF, IFNDEF, ELSE, ENDIF, VPATH,
  INCLUDE, OPTIONAL_INCLUDE, SINCLUDE, LOAD, OPTIONAL_LOAD,

  // Valid only while tree-sitter recovers from an error.
  RECOVERING,
  NO_TOKEN,
} Token;

// Deeper references are read as text, so that the state fits tree-sitter's buffer.
#define MAX_FRAMES 120
#define ANY_NUMBER 255
#define WORD_CAPACITY 16

// An open reference, comparison or quotation.
typedef struct {
  uint32_t unclosed; // plain opening brackets of the frame's own kind
  uint8_t closer;
  uint8_t commas; // how many more commas separate arguments
  bool is_reference;
  bool is_broken_message; // see `message_runs_on`
} Frame;

// Saved and compared byte by byte, so it has no padding.
typedef struct {
  int32_t recipe_prefix;
  uint32_t rule_before_conditional; // a stack of bits: `in_rule` at each open conditional
  uint32_t failed_searches; // see `may_search`
  uint16_t define_depth;
  uint8_t pending_keywords;
  uint8_t open_text; // the kind of text that is being read, or NO_TOKEN
  uint8_t frame_count;
  bool in_expansion;
  bool in_rule;
  bool at_body_line;
  Frame frames[MAX_FRAMES];
} Scanner;

// The start of a word: enough to tell whether it is reserved.
typedef struct {
  char text[WORD_CAPACITY];
  uint32_t length;
} Spelling;

static void spell(Spelling *spelling, int32_t character) {
  if (spelling->length < WORD_CAPACITY - 1) {
    spelling->text[spelling->length++] = character > 0 && character < 128 ? (char)character : '?';
  }
}

static bool spells(const Spelling *spelling, const char *word) {
  return spelling->text[0] == word[0] && strcmp(spelling->text, word) == 0;
}

static Token keyword_of(const Spelling *spelling) {
  static const char KEYWORDS[][9] = {
    "export", "unexport", "override", "private",
    "define", "endef", "undefine", "ifeq", "ifneq", "ifdef", "ifndef", "else", "endif", "vpath",
    "include", "-include", "sinclude", "load", "-load",
  };
  for (Token token = EXPORT; token <= OPTIONAL_LOAD; token++) {
    if (spells(spelling, KEYWORDS[token - EXPORT])) return token;
  }
  return NO_TOKEN;
}

static bool is_modifier(Token token) { return token >= EXPORT && token <= PRIVATE; }
static bool is_condition(Token token) { return token >= IFEQ && token <= IFNDEF; }

// How many commas separate a function's arguments (later ones are text), or -1 when it is no function.
static int commas_of_function(const Spelling *spelling) {
  static const struct { char name[11]; uint8_t commas; } FUNCTIONS[] = {
    {"abspath", 0}, {"addprefix", 1}, {"addsuffix", 1}, {"and", ANY_NUMBER}, {"basename", 0}, {"call", ANY_NUMBER},
    {"dir", 0}, {"error", 0}, {"eval", 0}, {"file", 1}, {"filter", 1}, {"filter-out", 1}, {"findstring", 1},
    {"firstword", 0}, {"flavor", 0}, {"foreach", 2}, {"guile", 0}, {"if", 2}, {"info", 0}, {"intcmp", 4},
    {"join", 1}, {"lastword", 0}, {"let", 2}, {"notdir", 0}, {"or", ANY_NUMBER}, {"origin", 0}, {"patsubst", 2},
    {"realpath", 0}, {"shell", 0}, {"sort", 0}, {"strip", 0}, {"subst", 2}, {"suffix", 0}, {"value", 0},
    {"warning", 0}, {"wildcard", 0}, {"word", 1}, {"wordlist", 2}, {"words", 0},
  };
  for (unsigned i = 0; i < sizeof FUNCTIONS / sizeof *FUNCTIONS; i++) {
    if (spells(spelling, FUNCTIONS[i].name)) return FUNCTIONS[i].commas;
  }
  return -1;
}

#endif
