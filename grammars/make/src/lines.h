// Looks ahead over a logical line to say what it is. The tokens that result are empty.
#ifndef MAKE_LINES_H
#define MAKE_LINES_H

#include "reader.h"

#define MAX_MODIFIERS 100

typedef enum { AT_BLANK, AT_OPERATOR, AT_COLON, AT_SEMICOLON, AT_END } Stop;

typedef struct {
  Spelling spelling;
  Stop stop;
  int32_t operator; // its first character
  bool has_reference;
} Word;

static void look_past_reference(Reader *reader) {
  look(reader);
  if (reader->unit != '(' && reader->unit != '{') {
    if (!at_line_end(reader) && reader->unit != '\\') look(reader);
    return;
  }
  int32_t opener = reader->unit;
  uint32_t depth = 0;
  do {
    if (reader->unit == opener) depth++;
    if (reader->unit == closer_of(opener)) depth--;
    look(reader);
  } while (depth > 0 && !at_line_end(reader));
}

static Word look_at_word(Reader *reader) {
  Word word = {0};
  look_past_blanks(reader);
  for (;;) {
    int32_t unit = reader->unit;
    // `ifeq(` is a mistake, but reading it as a conditional keeps its `endif` matched.
    bool lacks_space = unit == '(' && (spells(&word.spelling, "ifeq") || spells(&word.spelling, "ifneq"));
    if (at_blank(reader) || lacks_space) {
      word.stop = AT_BLANK;
    } else if (at_line_end(reader) || unit == '#') {
      word.stop = AT_END;
    } else if (pass_operator(reader)) {
      word.stop = AT_OPERATOR;
      word.operator = unit;
      look(reader);
    } else if (unit == ':' || unit == ';') {
      word.stop = unit == ':' ? AT_COLON : AT_SEMICOLON;
    } else {
      spell(&word.spelling, unit);
      if (unit == '$') {
        word.has_reference = true;
        look_past_reference(reader);
        continue;
      }
      look(reader);
      if (unit == '\\' && is_one_of(reader->unit, "#:;")) look(reader);
      continue;
    }
    return word;
  }
}

static Token keyword_of_word(const Word *word) {
  return word->stop == AT_BLANK || word->stop == AT_END ? keyword_of(&word->spelling) : NO_TOKEN;
}

// The words of a line up to the first that is no modifier, and the one after it.
typedef struct {
  Token first_keyword;
  uint8_t modifiers;
  Word word;
  Word next;
  bool is_assignment;
} Head;

static Head look_at_head(Reader *reader) {
  Head head = {.word = look_at_word(reader)};
  head.first_keyword = keyword_of_word(&head.word);
  for (;;) {
    head.next = head.word.stop == AT_BLANK ? look_at_word(reader) : head.word;
    // Reserved words are good variable names: `export = 1`.
    head.is_assignment =
      head.word.stop == AT_OPERATOR || (head.next.stop == AT_OPERATOR && head.next.spelling.length == 0);
    bool is_modified = head.word.stop == AT_BLANK && is_modifier(keyword_of_word(&head.word));
    if (head.is_assignment || !is_modified || head.modifiers == MAX_MODIFIERS) return head;
    head.modifiers++;
    head.word = head.next;
  }
}

// A computed prefix is nearly always a way to write a space, which cannot be written plainly.
static void set_recipe_prefix(Scanner *scanner, Reader *reader, int32_t operator) {
  if (operator == '?' || operator == '!' || (operator == '+' && scanner->recipe_prefix != '\t')) return;
  look_past_blanks(reader);
  if (at_line_end(reader) || reader->unit == '#') scanner->recipe_prefix = '\t';
  else scanner->recipe_prefix = reader->unit == '$' ? ' ' : reader->unit;
}

static bool is_recipe_prefix(const Scanner *scanner, int32_t character) {
  return character == scanner->recipe_prefix || (scanner->recipe_prefix == ' ' && character == '\t');
}

// A rule stays open across conditionals, and each branch starts as the first one did.
static Token start_directive(Scanner *scanner, const Head *head) {
  scanner->pending_keywords = 1;
  if (is_condition(head->first_keyword)) {
    scanner->rule_before_conditional = scanner->rule_before_conditional << 1 | scanner->in_rule;
  } else if (head->first_keyword == ELSE) {
    scanner->in_rule = scanner->rule_before_conditional & 1;
    if (is_condition(keyword_of_word(&head->next))) scanner->pending_keywords = 2;
  } else if (head->first_keyword == ENDIF) {
    scanner->rule_before_conditional >>= 1;
  } else {
    scanner->in_rule = false;
  }
  return DIRECTIVE_START;
}

static Token classify_statement(Scanner *scanner, Reader *reader, bool has_recipe_prefix) {
  Head head = look_at_head(reader);
  Token keyword = keyword_of_word(&head.word);
  if (head.is_assignment || keyword == DEFINE || keyword == UNDEFINE) {
    scanner->in_rule = false;
    scanner->pending_keywords = head.modifiers + !head.is_assignment;
    if (spells(&head.word.spelling, ".RECIPEPREFIX")) set_recipe_prefix(scanner, reader, head.next.operator);
    return head.is_assignment ? ASSIGNMENT_START : DEFINE_START;
  }
  Token first = head.first_keyword;
  if (first != NO_TOKEN && first != OVERRIDE && first != PRIVATE && first != ENDEF) {
    return start_directive(scanner, &head);
  }
  // The rule may come from an expansion, or from a branch that is not the last.
  if (has_recipe_prefix) return RECIPE_START;

  bool has_reference = head.word.has_reference || head.next.has_reference;
  Word word = head.next;
  while (word.stop == AT_BLANK || word.stop == AT_OPERATOR) {
    word = look_at_word(reader);
    has_reference |= word.has_reference;
  }
  if (word.stop != AT_COLON && !has_reference) return INVALID_START;
  scanner->in_rule = false;
  scanner->in_expansion = word.stop != AT_COLON;
  return scanner->in_expansion ? EXPANSION_START : RULE_START;
}

static Token classify_after_colon(Scanner *scanner, Reader *reader) {
  skip_blanks(reader);
  Head head = look_at_head(reader);
  scanner->in_rule = !head.is_assignment;
  if (!head.is_assignment) return PREREQUISITES_START;
  scanner->pending_keywords = head.modifiers;
  return ASSIGNMENT_START;
}

// At the start of a line in a define: 1 for `define`, -1 for `endef`, else 0. Passes only spaces and letters.
static int pass_nesting_keyword(const Scanner *scanner, Reader *reader, bool *has_passed) {
  TSLexer *lexer = reader->lexer;
  if (is_recipe_prefix(scanner, reader->unit) || !(is_space(reader->unit) || is_keyword_letter(reader->unit))) return 0;
  *has_passed = true;
  Spelling spelling = {0};
  while (is_space(lexer->lookahead)) lexer->advance(lexer, false);
  for (; is_keyword_letter(lexer->lookahead); lexer->advance(lexer, false)) spell(&spelling, lexer->lookahead);
  reader->unit = ' ';
  reader->passed = true;
  if (!is_one_of(lexer->lookahead, " \t\r\n") && !lexer->eof(lexer)) return 0;
  return spells(&spelling, "define") - spells(&spelling, "endef");
}

static bool endef_follows(const Scanner *scanner, Reader *reader) {
  for (int depth = 1; reader->unit != END_OF_FILE && depth < UINT16_MAX; look(reader)) {
    bool has_passed = false;
    depth += pass_nesting_keyword(scanner, reader, &has_passed);
    if (depth == 0) return true;
    while (!at_line_end(reader)) look(reader);
  }
  return false;
}

// A define that is never closed gets no body, so that typing one does not swallow the rest of the file.
static Token classify_body(Scanner *scanner, Reader *reader) {
  if (!may_search(scanner) || !end_search(scanner, reader, endef_follows(scanner, reader))) return MISSING_ENDEF;
  scanner->define_depth = 1;
  scanner->at_body_line = true;
  return BODY_START;
}

#endif
