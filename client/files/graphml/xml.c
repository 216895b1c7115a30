#include "client/files/graphml/xml.h"

#include "proto/base/limits.h"
#include "proto/base/text.h"

#include <expat.h>
#include <iconv.h>
#include <stdio.h>
#include <strings.h>

// Expat counts bytes in an int. Pieces are large because it reads a tag again that a piece ends in.
enum { PIECE_BYTES = 32 << 20 };

typedef struct {
  Builder *builder;
  XmlHandlers handlers;
  XML_Parser parser;
  Buffer text;
  uint32_t depth, lines_before;
  bool refused;
} Xml;

const char *xml_attribute(const XmlElement *element, const char *name) {
  for (const char **pair = element->attributes; *pair; pair += 2)
    if (strcmp(pair[0], name) == 0) return pair[1];
  return NULL;
}

static bool is_space(uint8_t c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

Slice xml_trim(Slice text) {
  while (text.size && is_space(text.data[text.size - 1])) text.size--;
  while (text.size && is_space(*text.data)) text = (Slice){text.data + 1, text.size - 1};
  return text;
}

static uint32_t current_line(const Xml *xml) {
  return (uint32_t)XML_GetCurrentLineNumber(xml->parser) + xml->lines_before;
}

static void go_on_if(Xml *xml, bool accepted) {
  xml->text.size = 0;
  xml->refused = !accepted;
  if (!accepted) XML_StopParser(xml->parser, XML_FALSE);
}

static void on_open(void *context, const char *name, const char **attributes) {
  Xml *xml = context;
  const char *colon = strrchr(name, ':');
  XmlElement element = {colon ? colon + 1 : name, attributes, current_line(xml)};
  if (xml->refused) return;
  if (++xml->depth > LIMIT_NESTING)
    go_on_if(xml, BUILDER_FAIL(xml->builder, element.line, "elements nest deeper than the limit of %d", LIMIT_NESTING));
  else
    go_on_if(xml, xml->handlers.open(xml->handlers.context, &element, buffer_string(&xml->text)));
}

static void on_close(void *context, const char *name) {
  (void)name;
  Xml *xml = context;
  if (xml->refused) return;
  xml->depth--;
  go_on_if(xml, xml->handlers.close(xml->handlers.context, buffer_string(&xml->text)));
}

static void on_text(void *context, const char *text, int size) {
  buffer_append(&((Xml *)context)->text, text, (size_t)size);
}

static void on_doctype(void *context, const char *name, const char *system_id, const char *public_id, int subset) {
  (void)name, (void)system_id, (void)public_id, (void)subset;
  Xml *xml = context;
  go_on_if(xml, BUILDER_FAIL(xml->builder, current_line(xml),
                             "a DOCTYPE is refused, because its entities could read other files; remove it"));
}

static bool declared_encoding(Slice bytes, char name[static 41]) {
  char start[200];
  snprintf(start, sizeof start, "%.*s", (int)(bytes.size < sizeof start ? bytes.size : sizeof start), bytes.data);
  start[strcspn(start, ">")] = '\0';
  const char *word = strstr(start, "encoding");
  return strncmp(start, "<?xml", 5) == 0 && word && sscanf(word, "encoding = %*1[\"']%40[A-Za-z0-9._-]", name) == 1;
}

static bool convert(Builder *builder, Slice bytes, const char *encoding, Buffer *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return BUILDER_FAIL(builder, 1, "the encoding %s is not known", encoding);
  size_t left = bytes.size, room = 4 * bytes.size;
  char *in = (char *)bytes.data, *out = (char *)buffer_room(text, room);
  bool converted = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
  text->size = 4 * bytes.size - room;
  iconv_close(converter);
  return converted || BUILDER_FAIL(builder, 0, "byte %zu is not %s, which the file says that it is",
                                   bytes.size - left + 1, encoding);
}

// An editor that saves a file in another encoding leaves its declaration as it was, so that counts only for bytes that
// are not Unicode. As in browsers, ISO-8859-1 means Windows-1252.
static bool decode(Builder *builder, Slice bytes, Buffer *text) {
  char encoding[41];
  bool legacy = bytes.size && declared_encoding(bytes, encoding) && strncasecmp(encoding, "UTF", 3) != 0 &&
                strcasecmp(encoding, "US-ASCII") != 0 && !text_valid(bytes);
  if (!legacy) return builder_decode(builder, bytes, text);
  return convert(builder, bytes, strcasecmp(encoding, "ISO-8859-1") == 0 ? "Windows-1252" : encoding, text);
}

static bool parse(Xml *xml, Slice whole) {
  Slice text = xml_trim(whole);
  if (!text.size) return BUILDER_FAIL(xml->builder, 0, "the file is empty");
  for (const uint8_t *at = whole.data; at < text.data; at++) xml->lines_before += *at == '\n';
  XML_SetUserData(xml->parser, xml);
  XML_SetElementHandler(xml->parser, on_open, on_close);
  XML_SetCharacterDataHandler(xml->parser, on_text);
  XML_SetStartDoctypeDeclHandler(xml->parser, on_doctype);
  while (text.size) {
    size_t size = text.size < PIECE_BYTES ? text.size : PIECE_BYTES;
    if (XML_Parse(xml->parser, (const char *)text.data, (int)size, size == text.size) != XML_STATUS_OK) break;
    text = (Slice){text.data + size, text.size - size};
  }
  if (!text.size || xml->refused) return !xml->refused;
  enum XML_Error code = XML_GetErrorCode(xml->parser);
  bool cut = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN;
  Position position = {xml->builder->file, current_line(xml), (uint32_t)XML_GetCurrentColumnNumber(xml->parser) + 1};
  return FAIL_AT(xml->builder->error, STATUS_INVALID, position, "cannot read this as XML: %s",
                 cut ? "the file ends too soon" : XML_ErrorString(code));
}

bool xml_read(Builder *builder, Slice bytes, XmlHandlers handlers) {
  Xml xml = {.builder = builder, .handlers = handlers, .parser = XML_ParserCreate("UTF-8")};
  if (!xml.parser) memory_exhausted();
  Buffer text = {0};
  bool read = decode(builder, bytes, &text) && parse(&xml, buffer_slice(&text));
  XML_ParserFree(xml.parser);
  buffer_free(&xml.text);
  buffer_free(&text);
  return read;
}
