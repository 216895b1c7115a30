#include "store/disk/pages.h"

#include "store/disk/fault.h"
#include "store/disk/key.h"
#include "store/upkeep.h"

#include <errno.h>
#include <inttypes.h>
#include <lmdb.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(MDB_VERSION_MAJOR == 0 && MDB_VERSION_MINOR == 9 && sizeof(size_t) == 8,
               "the page checks know the format of LMDB 0.9 on 64-bit machines");

#define LMDB_MAGIC 0xBEEFC0DEU
#define NO_PAGE UINT64_MAX
enum { LMDB_FORMAT = 1, META_PAGES = 2, MIN_PAGE_BYTES = 4096, MAX_PAGE_BYTES = 32768, MAX_DEPTH = 32 };
enum { PAGE_BRANCH = 1, PAGE_LEAF = 2, PAGE_OVERFLOW = 4, PAGE_META = 8 };
enum { NODE_OVERFLOWS = 1 };

// The key follows, and in a leaf then the value, or the number of its first overflow page.
typedef struct {
  uint16_t low, high; // of a value's size, or of a child's page number
  uint16_t flags;     // in a branch, the top of the page number
  uint16_t key_size;
} Node;

typedef struct {
  Pages *pages;
  Error *error;
  bool free_tree;
  Slice key; // if it has data, go only where it leads
  bool neighbours;
  uint8_t *claimed; // if set, a bit for each page that has been found a use
  uint64_t entries;
  uint64_t last_commit; // the free tree's greatest key
} Walk;

static bool read_at(Pages *pages, uint64_t offset, void *out, size_t size, Error *error) {
  pages->reads++;
  ssize_t got = pread(pages->file, out, size, (off_t)offset);
  if (got < 0) return CANNOT(error, pages->directory, "read", errno);
  return (size_t)got == size || DAMAGED(error, pages->directory, STORE_DATA_FILE " is truncated");
}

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
    previous = free_page;
  }
  return true;
}

static bool check_overflow(Walk *walk, const Node *node, uint64_t leaf) {
  Pages *pages = walk->pages;
  uint64_t first = number_at(node_value(node)), size = node_value_size(node);
  uint64_t needed = (sizeof(PageHeader) + size + page_size(pages) - 1) / page_size(pages);
  if (first > pages->meta.last_page || needed > pages->meta.last_page - first + 1) return malformed(walk, leaf);
  if (first + needed > pages->file_pages)
    return DAMAGED(walk->error, pages->directory, STORE_DATA_FILE " is truncated");
  // LMDB looks at the header only when it frees the pages.
  if (walk->key.data && !slice_equal(walk->key, node_key(node))) return true;
  PageHeader header;
  if (!read_at(pages, first * page_size(pages), &header, sizeof header, walk->error)) return false;
  if (header.number != first || header.flags != PAGE_OVERFLOW || header.overflow_pages < needed ||
      (header.overflow_pages > needed && !walk->free_tree))
    return malformed(walk, first);
  if (!claim(walk, first, header.overflow_pages, leaf)) return false;
  if (!walk->free_tree) return true;
  uint8_t *list = memory_resize(NULL, size, 1);
  bool sound = read_at(pages, first * page_size(pages) + sizeof header, list, size, walk->error) &&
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
    while (first + 1 < count && key_order(node_key(node_at(page, first + 1)), walk->key) <= 0) first++;
    end = first + 1;
    bool inside = (!low.data || key_order(low, walk->key) <= 0) && (!high.data || key_order(walk->key, high) < 0);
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
  bool sound = claim(walk, number, 1, parent) && read_at(walk->pages, number * size, page, size, walk->error);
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
    if (!bit_get(claimed, page)) sound = DAMAGED(error, pages->directory, STORE_DATA_FILE " is truncated");
  free(claimed);
  return sound;
}

static bool root_is_sound(const TreeRoot *tree, const MetaPage *meta) {
  return tree->depth <= MAX_DEPTH && (tree->depth == 0) == (tree->root == NO_PAGE) &&
         tree->branch_pages <= meta->last_page && tree->leaf_pages <= meta->last_page &&
         tree->overflow_pages <= meta->last_page;
}

static bool meta_is_sound(const MetaPage *meta, uint64_t number, uint32_t size) {
  return meta->header.number == number && meta->header.flags == PAGE_META && meta->magic == LMDB_MAGIC &&
         meta->version == LMDB_FORMAT && meta->address == 0 && meta->free_tree.page_size == size &&
         (meta->free_tree.flags & ~MDB_NOSUBDIR) == MDB_INTEGERKEY && meta->main_tree.flags == 0 &&
         meta->last_page >= META_PAGES - 1 && root_is_sound(&meta->free_tree, meta) &&
         root_is_sound(&meta->main_tree, meta) && (meta->commit % 2 == number || meta->commit == 0);
}

static bool read_metas(Pages *pages, MetaPage metas[META_PAGES], Error *error) {
  if (!read_at(pages, 0, &metas[0], sizeof *metas, error)) return false;
  uint32_t size = metas[0].free_tree.page_size;
  if (metas[0].magic != LMDB_MAGIC || size < MIN_PAGE_BYTES || size > MAX_PAGE_BYTES || (size & (size - 1)))
    return FAIL(error, STATUS_UNAVAILABLE, "%s/" STORE_DATA_FILE " is not a Pergola store, or is damaged at its start",
                pages->directory);
  return read_at(pages, size, &metas[1], sizeof *metas, error);
}

bool pages_begin(Pages *pages, const uint64_t *commit, Error *error) {
  MetaPage metas[META_PAGES], again[META_PAGES];
  do { // until no commit came in between
    if (!read_metas(pages, metas, error) || !read_metas(pages, again, error)) return false;
  } while (memcmp(metas, again, sizeof metas) != 0);
  struct stat status;
  if (fstat(pages->file, &status) != 0) return CANNOT(error, pages->directory, "read", errno);

  uint32_t size = metas[0].free_tree.page_size;
  size_t later = metas[1].commit > metas[0].commit;
  pages->meta = metas[commit ? *commit % 2 : later];
  pages->file_pages = (uint64_t)status.st_size / size;
  if (!meta_is_sound(&metas[0], 0, size) || !meta_is_sound(&metas[1], 1, size) ||
      metas[later].commit - metas[!later].commit > 1 || (commit && pages->meta.commit < *commit))
    return FAIL(error, STATUS_UNAVAILABLE, "%s/" STORE_DATA_FILE " is not a Pergola store, or is damaged at its start",
                pages->directory);
  // Only free pages may be missing, and the file must hold the lists of those.
  if (metas[later].last_page / (size / 8) > pages->file_pages || pages->file_pages < META_PAGES)
    return DAMAGED(error, pages->directory, STORE_DATA_FILE " is truncated");
  return true;
}
