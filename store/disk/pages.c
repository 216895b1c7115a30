#include "store/disk/pages.h"

#include "store/disk/fault.h"
#include "store/disk/key.h"
#include "store/upkeep.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>

typedef struct {
  Pages *pages;
  Error *error;
  bool free_tree;
  Slice key; // if it has data, go only where it leads
  bool neighbours;
  uint8_t *claimed; // if set, a bit for each page that has been found a use
  uint8_t *listed;  // if set, a bit for each free page
  uint64_t entries;
  uint64_t last_commit; // the free tree's greatest key
} Walk;

static size_t page_size(const Pages *pages) { return pages->meta.free_tree.page_size; }

static bool malformed(const Walk *walk, uint64_t page) {
  return DAMAGED(walk->error, walk->pages->directory, "page %" PRIu64 " of " STORE_DATA_FILE " is malformed", page);
}

// Takes note of pages that page `by` refers to.
static bool claim(Walk *walk, uint64_t first, uint64_t count, uint64_t by) {
  uint64_t last = walk->pages->meta.last_page;
  if (first < META_PAGES || first > last || count > last - first + 1) return malformed(walk, by);
  for (uint64_t page = first; walk->claimed && page < first + count; page++) {
    if (bit_get(walk->claimed, page))
      return DAMAGED(walk->error, walk->pages->directory, "page %" PRIu64 " of " STORE_DATA_FILE " has two uses", page);
    bit_set(walk->claimed, page);
  }
  return true;
}

static const Node *node_at(const PageHeader *page, size_t index) {
  return (const Node *)((const uint8_t *)page + ((const uint16_t *)(page + 1))[index]);
}
static size_t node_count(const PageHeader *page) { return (page->lower - sizeof *page) / 2; }
static Slice node_key(const Node *node) { return (Slice){(const uint8_t *)(node + 1), node->key_size}; }
static const uint8_t *node_value(const Node *node) { return node_key(node).data + node->key_size; }
static uint64_t node_value_size(const Node *node) { return node->low | (uint64_t)node->high << 16; }
static uint64_t node_child(const Node *node) { return node_value_size(node) | (uint64_t)node->flags << 32; }

static uint64_t number_at(const uint8_t *bytes) {
  uint64_t number;
  memcpy(&number, bytes, sizeof number);
  return number;
}

// LMDB closes every gap at once, so the nodes must be exactly what lies between `upper` and the end of the page.
static bool nodes_fill(const PageHeader *page, size_t size) {
  if (page->lower <= sizeof *page || page->lower > page->upper || page->upper > size || (page->lower | page->upper) % 2)
    return false;
  uint8_t starts[MAX_PAGE_BYTES / 16] = {0};
  size_t count = 0, offset = page->upper;
  for (; offset + sizeof(Node) <= size; count++) {
    const Node *node = (const Node *)((const uint8_t *)page + offset);
    uint64_t bytes = sizeof *node + node->key_size;
    if (page->flags == PAGE_LEAF) {
      if (node->flags > NODE_OVERFLOWS) return false;
      bytes += node->flags ? sizeof(uint64_t) : node_value_size(node);
    }
    if (bytes > size / 2 || node->key_size > STORE_MAX_NAME_BYTES + 1) return false;
    bit_set(starts, offset / 2);
    offset += bytes + bytes % 2;
  }
  if (offset != size || count != node_count(page)) return false;
  for (size_t i = 0; i < count; i++) {
    size_t start = ((const uint16_t *)(page + 1))[i];
    if (start >= size || start % 2 || !bit_get(starts, start / 2)) return false;
    starts[start / 16] &= (uint8_t) ~(1U << (start / 2 % 8));
  }
  return true;
}

static int order(const Walk *walk, Slice a, Slice b) {
  if (!walk->free_tree) return key_order(a, b);
  return (number_at(a.data) > number_at(b.data)) - (number_at(a.data) < number_at(b.data));
}

// From `low` up to but not including `high`; either has no data if there is no such bound.
static bool keys_rise(const Walk *walk, const PageHeader *page, Slice low, Slice high) {
  // The first key of a branch is never looked at.
  for (size_t i = page->flags == PAGE_BRANCH; i < node_count(page); i++) {
    Slice key = node_key(node_at(page, i));
    if (walk->free_tree ? key.size != sizeof(uint64_t) : key.size == 0) return false;
    if (low.data && order(walk, low, key) >= (i == 0)) return false;
    low = key;
  }
  return !low.data || !high.data || order(walk, low, high) < 0;
}

// A count, and that many page numbers in falling order.
static bool check_free_list(Walk *walk, Slice list, uint64_t page) {
  if (list.size < 8 || number_at(list.data) >= list.size / 8) return malformed(walk, page);
  uint64_t previous = NO_PAGE;
  for (uint64_t i = 1; i <= number_at(list.data); i++) {
    uint64_t free_page = number_at(list.data + 8 * i);
    if (free_page >= previous) return malformed(walk, page);
    if (!claim(walk, free_page, 1, page)) return false;
    if (walk->listed) bit_set(walk->listed, free_page);
    previous = free_page;
  }
  return true;
}

static bool check_overflow(Walk *walk, const Node *node, uint64_t leaf) {
  Pages *pages = walk->pages;
  uint64_t first = number_at(node_value(node)), size = node_value_size(node);
  uint64_t needed = (sizeof(PageHeader) + size + page_size(pages) - 1) / page_size(pages);
  if (first > pages->meta.last_page || needed > pages->meta.last_page - first + 1) return malformed(walk, leaf);
  if (first + needed > pages->file_pages) return pages_truncated(pages, walk->error);
  // LMDB looks at the header only when it frees the pages.
  if (walk->key.data && !slice_equal(walk->key, node_key(node))) return true;
  PageHeader header;
  if (!pages_read(pages, first * page_size(pages), &header, sizeof header, walk->error)) return false;
  if (header.number != first || header.flags != PAGE_OVERFLOW || header.overflow_pages < needed ||
      (header.overflow_pages > needed && !walk->free_tree))
    return malformed(walk, first);
  if (!claim(walk, first, header.overflow_pages, leaf)) return false;
  if (!walk->free_tree) return true;
  uint8_t *list = memory_resize(NULL, size, 1);
  bool sound = pages_read(pages, first * page_size(pages) + sizeof header, list, size, walk->error) &&
               check_free_list(walk, (Slice){list, size}, first);
  free(list);
  return sound;
}

static bool check_leaf(Walk *walk, const PageHeader *page) {
  walk->entries += node_count(page);
  for (size_t i = 0; i < node_count(page); i++) {
    const Node *node = node_at(page, i);
    if (walk->free_tree) walk->last_commit = number_at(node_key(node).data);
    if (node->flags) {
      if (!check_overflow(walk, node, page->number)) return false;
    } else if (walk->free_tree) {
      if (!check_free_list(walk, (Slice){node_value(node), node_value_size(node)}, page->number)) return false;
    }
  }
  return true;
}

static bool check_subtree(Walk *walk, uint64_t number, uint64_t parent, unsigned height, Slice low, Slice high);

static bool check_branch(Walk *walk, const PageHeader *page, unsigned height, Slice low, Slice high) {
  size_t count = node_count(page), first = 0, end = count;
  if (count < 2 && !walk->free_tree) return malformed(walk, page->number);
  if (walk->key.data) {
    while (first + 1 < count && order(walk, node_key(node_at(page, first + 1)), walk->key) <= 0) first++;
    end = first + 1;
    bool inside = (!low.data || order(walk, low, walk->key) <= 0) && (!high.data || order(walk, walk->key, high) < 0);
    if (walk->neighbours && inside && first > 0) first--;
    if (walk->neighbours && inside && end < count) end++;
  }
  for (size_t i = first; i < end; i++) {
    Slice from = i ? node_key(node_at(page, i)) : low, to = i + 1 < count ? node_key(node_at(page, i + 1)) : high;
    if (!check_subtree(walk, node_child(node_at(page, i)), page->number, height - 1, from, to)) return false;
  }
  return true;
}

static bool check_subtree(Walk *walk, uint64_t number, uint64_t parent, unsigned height, Slice low, Slice high) {
  size_t size = page_size(walk->pages);
  PageHeader *page = memory_resize(NULL, size, 1);
  bool sound = claim(walk, number, 1, parent) && pages_read(walk->pages, number * size, page, size, walk->error);
  if (sound && (page->number != number || page->flags != (height > 1 ? PAGE_BRANCH : PAGE_LEAF) ||
                !nodes_fill(page, size) || !keys_rise(walk, page, low, high)))
    sound = malformed(walk, number);
  if (sound) sound = height > 1 ? check_branch(walk, page, height, low, high) : check_leaf(walk, page);
  free(page);
  return sound;
}

static bool check_tree(Walk *walk) {
  const MetaPage *meta = &walk->pages->meta;
  const TreeRoot *tree = walk->free_tree ? &meta->free_tree : &meta->main_tree;
  if (tree->depth && !check_subtree(walk, tree->root, meta->header.number, tree->depth, (Slice){0}, (Slice){0}))
    return false;
  return walk->key.data || walk->entries == tree->entries || malformed(walk, meta->header.number);
}

bool pages_check_path(Pages *pages, Slice key, bool neighbours, Error *error) {
  return check_tree(&(Walk){pages, error, .key = key, .neighbours = neighbours});
}

bool pages_check_free(Pages *pages, Error *error) { return check_tree(&(Walk){pages, error, .free_tree = true}); }

bool pages_check_all(Pages *pages, Error *error) {
  uint8_t *claimed = memory_new(pages->meta.last_page / 8 + 1, 1);
  Walk free_walk = {pages, error, .free_tree = true, .claimed = claimed};
  bool sound = check_tree(&free_walk) && check_tree(&(Walk){pages, error, .claimed = claimed});
  // LMDB never writes a page that the commit which added it also freed, so free pages may lie past the end.
  for (uint64_t page = pages->file_pages; sound && page <= pages->meta.last_page; page++)
    if (!bit_get(claimed, page)) sound = pages_truncated(pages, error);
  free(claimed);
  return sound;
}

bool pages_release_free(Pages *pages, Error *error) {
  uint8_t *listed = memory_new(pages->meta.last_page / 8 + 2, 1);
  bool sound = pages_check_all(pages, error) && check_tree(&(Walk){pages, error, .free_tree = true, .listed = listed});
  for (uint64_t first = META_PAGES, end; sound && first <= pages->meta.last_page; first = end + 1) {
    for (end = first; bit_get(listed, end);) end++;
    // A file system that has no holes just keeps the space.
    if (end > first)
      fallocate(pages->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)(first * page_size(pages)),
                (off_t)((end - first) * page_size(pages)));
  }
  free(listed);
  return sound;
}

bool pages_last_freeing_commit(Pages *pages, uint64_t *commit, Error *error) {
  const uint64_t greatest = UINT64_MAX;
  Walk walk = {pages, error, .free_tree = true, .key = {(const uint8_t *)&greatest, sizeof greatest}};
  bool sound = check_tree(&walk);
  *commit = walk.last_commit;
  return sound;
}
