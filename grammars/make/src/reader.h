// Reads text in units, so that CRLF, continuations and doubled backslashes are dealt with in one place.
#ifndef MAKE_READER_H
#define MAKE_READER_H

#include "tokens.h"
#include "tree_sitter/parser.h"

// Units that are not one character. tree-sitter gives -1 for bytes that it cannot decode.
enum { END_OF_FILE = -2, LINE_BREAK = -3, CONTINUATION = -4, TWO_BACKSLASHES = -5 };

typedef struct {
  TSLexer *lexer;
  int32_t unit;
  bool passed; // the lexer, which cannot step back, is already behind the unit
  uint32_t distance; // the units looked at for this token
} Reader;

// Moves the lexer behind the current unit, and gives the character there.
static int32_t following(Reader *reader) {
  if (!reader->passed) reader->lexer->advance(reader->lexer, false);
  reader->passed = true;
  return reader->lexer->lookahead;
}

static void load(Reader *reader) {
  TSLexer *lexer = reader->lexer;
  reader->unit = lexer->lookahead;
  reader->passed = false;
  if (reader->unit == 0 && lexer->eof(lexer)) {
    reader->unit = END_OF_FILE;
    reader->passed = true;
  } else if (reader->unit == '\n' || (reader->unit == '\r' && following(reader) == '\n')) {
    reader->unit = LINE_BREAK;
    reader->passed = false;
  } else if (reader->unit == '\\') {
    if (following(reader) == '\\') {
      reader->unit = TWO_BACKSLASHES;
      reader->passed = false;
      return;
    }
    if (lexer->lookahead == '\r') lexer->advance(lexer, false);
    if (lexer->lookahead == '\n') {
      reader->unit = CONTINUATION;
      reader->passed = false;
    }
  }
}

// Ends the token where the lexer is, and reads on from there.
static void resume(Reader *reader) {
  reader->lexer->mark_end(reader->lexer);
  load(reader);
}

// Adds the unit to the token.
static void take(Reader *reader) {
  following(reader);
  resume(reader);
}

// Moves on, and leaves the token's end where it is.
static void look(Reader *reader) {
  following(reader);
  load(reader);
  reader->distance++;
}

// Each of thousands of unclosed openers would search the same text for its closer, in quadratic time.
#define LONG_SEARCH 1000
#define MAX_FAILED_SEARCHES 50

static bool may_search(const Scanner *scanner) { return scanner->failed_searches < MAX_FAILED_SEARCHES; }

static bool end_search(Scanner *scanner, const Reader *reader, bool has_found) {
  scanner->failed_searches += !has_found && reader->distance > LONG_SEARCH;
  return has_found;
}

static bool is_space(int32_t character) { return character == ' ' || character == '\t'; }
static bool at_blank(const Reader *reader) { return is_space(reader->unit) || reader->unit == CONTINUATION; }
static bool at_line_end(const Reader *reader) { return reader->unit == LINE_BREAK || reader->unit == END_OF_FILE; }
static bool is_keyword_letter(int32_t character) { return (character >= 'a' && character <= 'z') || character == '-'; }

static bool is_one_of(int32_t character, const char *set) {
  while (*set && *set != character) set++;
  return *set != 0;
}

// Starts the token behind the unit.
static void skip(Reader *reader) {
  if (!reader->passed) reader->lexer->advance(reader->lexer, true);
  resume(reader);
}

static bool skip_blanks(Reader *reader) {
  bool any = at_blank(reader);
  while (at_blank(reader)) skip(reader);
  return any;
}

static void look_past_blanks(Reader *reader) {
  while (at_blank(reader)) look(reader);
}

// At a colon: moves the lexer behind the whole run, and counts it.
static unsigned pass_colons(Reader *reader) {
  unsigned count = 1;
  for (following(reader); reader->lexer->lookahead == ':'; count++) reader->lexer->advance(reader->lexer, false);
  return count;
}

// Whether the unit begins an assignment operator. If so, the lexer is left behind the operator.
static bool pass_operator(Reader *reader) {
  if (reader->unit == ':') {
    if (pass_colons(reader) > 3 || reader->lexer->lookahead != '=') return false;
  } else if (reader->unit == '=') {
    following(reader);
    return true;
  } else if (!is_one_of(reader->unit, "+?!") || following(reader) != '=') {
    return false;
  }
  reader->lexer->advance(reader->lexer, false);
  return true;
}

static int32_t opener_of(int32_t closer) { return closer == ')' ? '(' : closer == '}' ? '{' : closer; }
static int32_t closer_of(int32_t opener) { return opener == '(' ? ')' : '}'; }

#endif
