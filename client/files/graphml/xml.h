// Expat, made safe: a DOCTYPE is refused, so no entity is ever declared or loaded, and nesting is bounded.
#pragma once

#include "client/files/builder.h"

typedef struct {
  const char *name;        // without its prefix
  const char **attributes; // names and values by turns, then NULL
  uint32_t line;
} XmlElement;

// A handler that gives false has reported its error to the builder. Each is given the text since the last tag.
typedef struct {
  bool (*open)(void *context, const XmlElement *element, const char *text);
  bool (*close)(void *context, const char *text);
  void *context;
} XmlHandlers;

bool xml_read(Builder *builder, Slice bytes, XmlHandlers handlers);
// NULL if it is absent.
const char *xml_attribute(const XmlElement *element, const char *name);
// Without the white space around it.
Slice xml_trim(Slice text);
