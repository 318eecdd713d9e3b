// The tokens that open, divide and close references and comparisons.
#ifndef MAKE_REFERENCES_H
#define MAKE_REFERENCES_H

#include "reader.h"

static Frame *top_frame(Scanner *scanner) {
  return scanner->frame_count > 0 ? &scanner->frames[scanner->frame_count - 1] : NULL;
}

static void push_frame(Scanner *scanner, Frame frame) { scanner->frames[scanner->frame_count++] = frame; }

// `$$(` is plain text to make, so it opens a reference only where one closes within the text around it.
static bool escaped_reference_closes(Reader *reader, int32_t opener, const Frame *outer, bool allows_comment) {
  bool watches_outer = outer && outer->closer != closer_of(opener);
  uint32_t depth = 1, outer_depth = 0;
  for (; !at_line_end(reader); look(reader)) {
    if (reader->unit == '\\' && following(reader) == '#') look(reader);
    else if (reader->unit == '#' && allows_comment) return false;
    else if (reader->unit == opener) depth++;
    else if (reader->unit == closer_of(opener) && --depth == 0) return outer_depth == 0;
    else if (!watches_outer) continue;
    else if (reader->unit == outer->closer && outer_depth-- == 0) return false;
    else if (reader->unit == opener_of(outer->closer) && reader->unit != outer->closer) outer_depth++;
    else if (reader->unit == ',' && outer->commas > 0 && outer_depth == 0) return false;
  }
  return false;
}

static Token scan_two_dollars(Scanner *scanner, Reader *reader, bool allows_comment) {
  take(reader);
  int32_t opener = reader->unit;
  if (is_one_of(opener, "@<^+?*|%")) return ESCAPED_DOLLAR;
  if ((opener != '(' && opener != '{') || scanner->frame_count == MAX_FRAMES) return ESCAPE;
  look(reader);
  bool closes = may_search(scanner) && escaped_reference_closes(reader, opener, top_frame(scanner), allows_comment);
  if (!end_search(scanner, reader, closes)) return ESCAPE;
  push_frame(scanner, (Frame){.closer = (uint8_t)closer_of(opener), .is_reference = true});
  return ESCAPED_DOLLAR;
}

// `text` is the token for a dollar sign that refers to nothing.
static Token scan_dollar(Scanner *scanner, Reader *reader, Token text, bool allows_comment) {
  take(reader);
  int32_t unit = reader->unit;
  if (unit == '$') return scan_two_dollars(scanner, reader, allows_comment);
  if (unit == '(' || unit == '{') {
    if (scanner->frame_count == MAX_FRAMES) return text;
    take(reader);
    push_frame(scanner, (Frame){.closer = (uint8_t)closer_of(unit), .is_reference = true});
    return unit == '(' ? OPEN_PARENTHESIS : OPEN_BRACE;
  }
  // make finds the end of an argument before it expands it.
  const Frame *frame = top_frame(scanner);
  bool ends_argument = frame && (unit == frame->closer || (unit == ',' && frame->commas > 0));
  return ends_argument || unit <= END_OF_FILE || unit == '\\' ? text : DOLLAR;
}

static Token token_of_delimiter(int32_t delimiter) {
  switch (delimiter) {
    case '(': return LEFT_PARENTHESIS;
    case '{': return LEFT_BRACE;
    case ')': return RIGHT_PARENTHESIS;
    case '}': return RIGHT_BRACE;
    case '"': return DOUBLE_QUOTE;
    default: return SINGLE_QUOTE;
  }
}

static Token open_comparison(Scanner *scanner, Reader *reader, const bool *valid) {
  if (valid[MISSING_SPACE] && reader->unit == '(') return MISSING_SPACE;
  skip_blanks(reader);
  int32_t opener = reader->unit;
  if (!is_one_of(opener, valid[LEFT_PARENTHESIS] ? "(\"'" : "\"'")) return MISSING_DELIMITER;
  take(reader);
  uint8_t closer = (uint8_t)(opener == '(' ? ')' : opener);
  push_frame(scanner, (Frame){.closer = closer, .commas = opener == '('});
  return token_of_delimiter(opener);
}

// The punctuation of the innermost frame at the reader, if there is any.
static Token punctuation_of_frame(const Frame *frame, const Reader *reader, const bool *valid) {
  if (frame->unclosed > 0) return NO_TOKEN;
  bool lacks_operand = !frame->is_reference && frame->commas > 0;
  if (reader->unit == frame->closer && !lacks_operand) return token_of_delimiter(frame->closer);
  if (reader->unit == ',' && frame->commas > 0) return COMMA;
  if (reader->unit == ':' && valid[COLON]) return COLON;
  if (reader->unit == '=' && valid[EQUALS]) return EQUALS;
  return NO_TOKEN;
}

// A line `$(error …` whose message goes on over indented lines, without backslashes, does what its author meant:
// make skips all of them in an inactive branch, and stops at the first in an active one. It is read as one call.
static bool message_runs_on(Reader *reader, int32_t closer) {
  bool is_broken = false;
  for (uint32_t depth = 1; reader->unit != END_OF_FILE; look(reader)) {
    if (reader->unit == opener_of(closer)) depth++;
    if (reader->unit == closer && --depth == 0) return is_broken;
    if (reader->unit != LINE_BREAK) continue;
    if (!is_space(following(reader))) return false;
    is_broken = true;
  }
  return false;
}

static Token scan_in_frame(Scanner *scanner, Reader *reader, const bool *valid, bool has_text) {
  Frame *frame = top_frame(scanner);
  bool spans_lines = scanner->define_depth > 0;
  if (valid[FUNCTION_NAME] && !has_text) {
    Spelling spelling = {0};
    for (; is_keyword_letter(reader->unit); take(reader)) spell(&spelling, reader->unit);
    has_text = spelling.length > 0;
    int commas = at_blank(reader) || (spans_lines && reader->unit == LINE_BREAK) ? commas_of_function(&spelling) : -1;
    if (commas >= 0) {
      frame->commas = (uint8_t)commas;
      bool stops_make = scanner->in_expansion && scanner->frame_count == 1 && spells(&spelling, "error");
      frame->is_broken_message =
        stops_make && may_search(scanner) && end_search(scanner, reader, message_runs_on(reader, frame->closer));
      return FUNCTION_NAME;
    }
  }
  for (;; has_text = true) {
    int32_t unit = reader->unit;
    if (unit == LINE_BREAK && (spans_lines || frame->is_broken_message)) {
      take(reader);
      scanner->at_body_line = spans_lines;
      return INNER_TEXT;
    }
    bool is_cut = at_line_end(reader) || (unit == '#' && !frame->is_reference);
    Token token = is_cut ? MISSING_DELIMITER : punctuation_of_frame(frame, reader, valid);
    if (has_text && (token != NO_TOKEN || unit == '$')) return INNER_TEXT;
    if (unit == '$') return scan_dollar(scanner, reader, INNER_TEXT, !frame->is_reference);
    if (!is_cut) take(reader);
    if (token != NO_TOKEN) {
      if (is_cut || unit == frame->closer) scanner->frame_count--;
      else if (token == COMMA && frame->commas != ANY_NUMBER) frame->commas--;
      return token;
    }
    if (unit == '\\' && reader->unit == '#') take(reader);
    else if (unit == frame->closer) frame->unclosed -= frame->unclosed > 0;
    else if (unit == opener_of(frame->closer)) frame->unclosed++;
  }
}

#endif
