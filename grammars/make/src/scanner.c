// The lexer of the make grammar. Which tokens the parser can accept says where in a statement it is.
#include "lines.h"
#include "references.h"
#include "tree_sitter/alloc.h"

#include <stddef.h>

static Token scan_keyword(Scanner *scanner, Reader *reader) {
  Spelling spelling = {0};
  skip_blanks(reader);
  for (; is_keyword_letter(reader->unit); take(reader)) spell(&spelling, reader->unit);
  scanner->pending_keywords--;
  return keyword_of(&spelling);
}

static Token scan_line_end(Reader *reader) {
  if (at_line_end(reader)) {
    following(reader);
    reader->lexer->mark_end(reader->lexer);
    return NEWLINE;
  }
  bool is_comment = reader->unit == '#';
  while (!at_line_end(reader) && (is_comment || reader->unit != '#')) take(reader);
  return is_comment ? COMMENT : INVALID_TEXT;
}

static Token scan_line_start(Scanner *scanner, Reader *reader) {
  if (reader->unit == END_OF_FILE) return NO_TOKEN;
  scanner->in_expansion = false;
  bool has_recipe_prefix = is_recipe_prefix(scanner, reader->unit);
  if (has_recipe_prefix && (scanner->in_rule || !at_blank(reader))) {
    skip(reader);
    return RECIPE_START;
  }
  skip_blanks(reader);
  if (at_line_end(reader) || reader->unit == '#') return scan_line_end(reader);
  return classify_statement(scanner, reader, has_recipe_prefix);
}

// Passes the punctuation of a statement at the reader, if there is any, without adding it to the token.
static Token pass_punctuation(Reader *reader, const bool *valid, Token text) {
  int32_t unit = reader->unit;
  if (text == NAME_TEXT) return valid[OPERATOR] && pass_operator(reader) ? OPERATOR : NO_TOKEN;
  if (text == TARGET_TEXT) {
    bool is_group = unit == '&' && following(reader) == ':';
    if (unit != ':' && !is_group) return NO_TOKEN;
    if (is_group) reader->passed = false;
    bool is_double = following(reader) == ':';
    if (is_double) reader->lexer->advance(reader->lexer, false);
    return (is_group ? GROUP_COLON : COLON) + is_double;
  }
  if (text != PREREQUISITE_TEXT || !is_one_of(unit, ":|;")) return NO_TOKEN;
  following(reader);
  return unit == ':' ? COLON : unit == '|' ? BAR : SEMICOLON;
}

static Token scan_text(Scanner *scanner, Reader *reader, const bool *valid, Token text, bool has_text) {
  bool is_word = text <= WORD_TEXT;
  bool allows_comment = text <= VALUE_TEXT;
  if (is_word && !valid[WORD_END]) skip_blanks(reader);
  for (;; has_text = true) {
    int32_t unit = reader->unit;
    if (unit == LINE_BREAK && text == BODY_TEXT) {
      take(reader);
      scanner->at_body_line = true;
      return text;
    }
    if (unit == '$') return has_text ? text : scan_dollar(scanner, reader, text, allows_comment);
    bool is_end = at_line_end(reader) || (allows_comment && unit == '#') || (is_word && at_blank(reader));
    Token punctuation = is_end ? NO_TOKEN : pass_punctuation(reader, valid, text);
    if (is_end || punctuation != NO_TOKEN) {
      if (has_text) return text;
      if (valid[WORD_END]) return WORD_END;
      if (is_end) return scan_line_end(reader);
      reader->lexer->mark_end(reader->lexer);
      // make takes a second `|` as a file's name.
      return valid[punctuation] ? punctuation : text;
    }
    take(reader);
    if (unit == '\\' && is_one_of(reader->unit, is_word && text != NAME_TEXT ? "#:;| " : "#")) take(reader);
  }
}

// Gives NO_TOKEN when the line belongs to the body.
static Token scan_body_line(Scanner *scanner, Reader *reader, bool *has_text) {
  int change = pass_nesting_keyword(scanner, reader, has_text);
  if (scanner->define_depth + change == 0 && scanner->frame_count > 0) {
    scanner->frame_count--;
    return MISSING_DELIMITER;
  }
  scanner->define_depth += change;
  scanner->at_body_line = false;
  if (scanner->define_depth == 0) {
    scanner->pending_keywords = 1;
    return BODY_END;
  }
  if (*has_text) take(reader);
  return NO_TOKEN;
}

static Token scan(Scanner *scanner, Reader *reader, const bool *valid) {
  if (scanner->pending_keywords > 0) return scan_keyword(scanner, reader);
  if (valid[RULE_START]) return scan_line_start(scanner, reader);
  if (valid[PREREQUISITES_START]) return classify_after_colon(scanner, reader);
  if (valid[BODY_START]) return classify_body(scanner, reader);
  if (valid[GAP]) {
    skip_blanks(reader);
    return GAP;
  }
  if (valid[CHARACTER]) {
    int32_t unit = reader->unit;
    take(reader);
    return valid[LEFT_BRACE] && (unit == '(' || unit == '{') ? token_of_delimiter(unit) : CHARACTER;
  }
  if (valid[RECIPE_FLAGS] && is_one_of(reader->unit, "@-+")) {
    while (is_one_of(reader->unit, "@-+")) take(reader);
    return RECIPE_FLAGS;
  }
  bool has_text = false;
  if (scanner->at_body_line) {
    Token token = scan_body_line(scanner, reader, &has_text);
    if (token != NO_TOKEN) return token;
  }
  if (scanner->frame_count > 0) return scan_in_frame(scanner, reader, valid, has_text);
  if (valid[DOUBLE_QUOTE]) return open_comparison(scanner, reader, valid);
  for (Token text = NAME_TEXT; text <= BODY_TEXT; text++) {
    if (valid[text]) scanner->open_text = (uint8_t)text;
  }
  if (scanner->open_text != NO_TOKEN) return scan_text(scanner, reader, valid, scanner->open_text, has_text);
  skip_blanks(reader);
  return scan_line_end(reader);
}

static bool ends_text(Token token) {
  return token == NEWLINE || token == COMMENT || token == OPERATOR || token == BODY_END;
}

// When tree-sitter reuses a finished node, such as a rule's targets, it no longer offers the tokens that would extend
// it. `open_text` gives the same token as a fresh parse would, valid or not; an invalid one makes it reopen the node.
bool tree_sitter_make_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  if (valid[RECOVERING]) return false;
  Reader reader = {.lexer = lexer};
  resume(&reader);
  Scanner *scanner = payload;
  Token token = scan(scanner, &reader, valid);
  if (ends_text(token)) scanner->open_text = NO_TOKEN;
  lexer->result_symbol = (TSSymbol)token;
  return token != NO_TOKEN;
}

unsigned tree_sitter_make_external_scanner_serialize(void *payload, char *buffer) {
  _Static_assert(sizeof(Scanner) <= TREE_SITTER_SERIALIZATION_BUFFER_SIZE, "the state must fit its buffer");
  const Scanner *scanner = payload;
  unsigned length = (unsigned)(offsetof(Scanner, frames) + scanner->frame_count * sizeof(Frame));
  memcpy(buffer, scanner, length);
  return length;
}

void tree_sitter_make_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
  Scanner *scanner = payload;
  if (length > 0) {
    memcpy(scanner, buffer, length);
  } else {
    memset(scanner, 0, offsetof(Scanner, frames));
    scanner->recipe_prefix = '\t';
    scanner->open_text = NO_TOKEN;
  }
}

void *tree_sitter_make_external_scanner_create(void) { return ts_calloc(1, sizeof(Scanner)); }

void tree_sitter_make_external_scanner_destroy(void *payload) { ts_free(payload); }
