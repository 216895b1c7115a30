#include "proto/base/cgroup.h"

#include "proto/base/system.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_FILE_BYTES = 16 << 20 };

// The text is empty if the file cannot be read.
static char *text_of(const char *folder, const char *name, Buffer *text) {
  char path[PATH_MAX];
  text->size = 0;
  if (snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path)
    file_read(path, MOST_FILE_BYTES, text, &(Error){0});
  buffer_string(text);
  return (char *)text->data;
}

// No limit is written as "max" or as -1.
static void lower(uint64_t *limit, long long amount, long long unit) {
  if (amount <= 0 || unit <= 0) return;
  uint64_t units = (uint64_t)((amount - 1) / unit + 1);
  if (units < *limit) *limit = units;
}

static void read_group(const char *folder, GroupLimits *limits) {
  static const char *const memory_files[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
  Buffer text = {0};
  for (size_t i = 0; i < COUNT_OF(memory_files); i++)
    lower(&limits->memory, strtoll(text_of(folder, memory_files[i], &text), NULL, 10), 1);
  char *period;
  long long quota = strtoll(text_of(folder, "cpu.max", &text), &period, 10);
  lower(&limits->cores, quota, strtoll(period, NULL, 10));
  quota = strtoll(text_of(folder, "cpu.cfs_quota_us", &text), NULL, 10);
  lower(&limits->cores, quota, strtoll(text_of(folder, "cpu.cfs_period_us", &text), NULL, 10));
  buffer_free(&text);
}

// Whether the first word of `words` is in the list. Both are separated by commas.
static bool lists_first(const char *list, const char *words) {
  size_t length = strcspn(words, ",");
  for (; list; list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
    if (strcspn(list, ",") == length && strncmp(list, words, length) == 0) return true;
  return false;
}

// A line of mountinfo: id parent device top place options... - type source options. `top` is the group that is mounted.
static void read_mount(const char *root, char *line, const char *controllers, const char *group, GroupLimits *limits) {
  char *rest = strstr(line, " - "), *fields[8] = {0};
  if (!rest) return;
  rest += strlen(" - ");
  for (size_t i = 0; i < COUNT_OF(fields); i++) fields[i] = strsep(i < 5 ? &line : &rest, " ");
  const char *top = fields[3], *place = fields[4], *type = fields[5], *options = fields[7];
  if (!place || !options || strcmp(type, *controllers ? "cgroup" : "cgroup2") != 0) return;
  if (*controllers && !lists_first(options, controllers)) return;
  size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
  if (strncmp(group, top, hidden) != 0 || (group[hidden] && group[hidden] != '/')) return;
  char folder[PATH_MAX];
  if (snprintf(folder, sizeof folder, "%s%s%s", root, place, group + hidden) >= (int)sizeof folder) return;
  for (char *end = folder + strlen(folder); end; end = strrchr(folder + strlen(root) + strlen(place), '/')) {
    *end = '\0';
    read_group(folder, limits);
  }
}

GroupLimits cgroup_limits(const char *root) {
  GroupLimits limits = {UINT64_MAX, UINT64_MAX};
  Buffer groups = {0}, mounts = {0};
  // Each line is id:controllers:group, with no controllers in version 2.
  for (char *lines = text_of(root, "proc/self/cgroup", &groups), *group; (group = strsep(&lines, "\n"));) {
    strsep(&group, ":");
    const char *controllers = strsep(&group, ":");
    if (!group || (*controllers && !lists_first(controllers, "memory") && !lists_first(controllers, "cpu"))) continue;
    for (char *rest = text_of(root, "proc/self/mountinfo", &mounts); rest;)
      read_mount(root, strsep(&rest, "\n"), controllers, group, &limits);
  }
  buffer_free(&groups);
  buffer_free(&mounts);
  return limits;
}
