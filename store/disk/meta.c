// The two meta pages, which say where a commit's trees are.
#include "store/disk/fault.h"
#include "store/disk/pages.h"
#include "store/upkeep.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

bool pages_truncated(const Pages *pages, Error *error) {
  return DAMAGED(error, pages->directory, STORE_DATA_FILE " is truncated");
}

bool pages_read(Pages *pages, uint64_t offset, void *out, size_t size, Error *error) {
  pages->reads++;
  ssize_t got = pread(pages->file, out, size, (off_t)offset);
  if (got < 0)
    return FAIL(error, STATUS_UNAVAILABLE, "cannot read the store in %s: %s", pages->directory, strerror(errno));
  return (size_t)got == size || pages_truncated(pages, error);
}

static bool unrecognised(const Pages *pages, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE,
              "%s is not a Pergola store, or the start of its " STORE_DATA_FILE " is damaged", pages->directory);
}

static bool root_is_sound(const TreeRoot *tree, const MetaPage *meta) {
  return tree->depth <= MAX_TREE_DEPTH && (tree->depth == 0) == (tree->root == NO_PAGE) &&
         tree->branch_pages <= meta->last_page && tree->leaf_pages <= meta->last_page &&
         tree->overflow_pages <= meta->last_page;
}

static bool meta_is_sound(const MetaPage *meta, uint64_t number, uint32_t size) {
  return meta->header.number == number && meta->header.flags == PAGE_META && meta->magic == LMDB_MAGIC &&
         meta->version == LMDB_FORMAT && meta->address == 0 && meta->free_tree.page_size == size &&
         (meta->free_tree.flags & ~MDB_NOSUBDIR) == MDB_INTEGERKEY && meta->main_tree.flags == 0 &&
         meta->last_page >= META_PAGES - 1 && root_is_sound(&meta->free_tree, meta) &&
         root_is_sound(&meta->main_tree, meta) &&
         (meta->commit ? meta->commit % 2 == number : meta->last_page < META_PAGES);
}

static bool read_once(Pages *pages, MetaPage metas[META_PAGES], Error *error) {
  if (!pages_read(pages, 0, &metas[0], sizeof *metas, error)) return false;
  uint32_t size = metas[0].free_tree.page_size;
  if (metas[0].magic != LMDB_MAGIC || size < MIN_PAGE_BYTES || size > MAX_PAGE_BYTES || (size & (size - 1)))
    return unrecognised(pages, error);
  return pages_read(pages, size, &metas[1], sizeof *metas, error);
}

static size_t later_of(const MetaPage metas[META_PAGES]) { return metas[1].commit > metas[0].commit; }

static bool read_metas(Pages *pages, MetaPage metas[META_PAGES], Error *error) {
  MetaPage again[META_PAGES];
  do { // until no commit came in between
    if (!read_once(pages, metas, error) || !read_once(pages, again, error)) return false;
  } while (memcmp(metas, again, sizeof again) != 0);
  uint32_t size = metas[0].free_tree.page_size;
  size_t later = later_of(metas);
  if (!meta_is_sound(&metas[0], 0, size) || !meta_is_sound(&metas[1], 1, size) ||
      metas[later].commit - metas[!later].commit > 1)
    return unrecognised(pages, error);

  struct stat status;
  if (fstat(pages->file, &status) != 0) return CANNOT(error, pages->directory, "read", errno);
  pages->file_pages = (uint64_t)status.st_size / size;
  // Only free pages may be missing, and the file must hold the lists of those.
  return (pages->file_pages >= META_PAGES && metas[later].last_page / (size / 8) <= pages->file_pages) ||
         pages_truncated(pages, error);
}

bool pages_begin(Pages *pages, const uint64_t *commit, Error *error) {
  MetaPage metas[META_PAGES];
  if (!read_metas(pages, metas, error)) return false;
  // If the page has been overwritten since, the later commit will do: its writer checked whatever it replaced.
  pages->meta = metas[commit ? *commit % 2 : later_of(metas)];
  return !commit || pages->meta.commit >= *commit ||
         DAMAGED(error, pages->directory, STORE_DATA_FILE " was overwritten while it was open");
}

// Every commit but the first frees pages, and lists them under its own number.
static bool numbers_agree(Pages *pages, const MetaPage metas[META_PAGES], Error *error) {
  for (size_t i = 0; i < META_PAGES; i++) {
    pages->meta = metas[i];
    uint64_t freeing;
    bool readable = pages_last_freeing_commit(pages, &freeing, error);
    if (!readable && i == later_of(metas)) return false; // nothing needs the pages of the earlier one
    if (readable && freeing != (metas[i].commit > 1 ? metas[i].commit : 0)) return unrecognised(pages, error);
  }
  return true;
}

bool pages_check_commits(Pages *pages, Error *error) {
  MetaPage metas[META_PAGES], after[META_PAGES];
  if (!read_metas(pages, metas, error)) return false;
  // No transaction holds these pages, but LMDB reuses none of them before the next commit.
  return numbers_agree(pages, metas, error) ||
         (read_metas(pages, after, error) && memcmp(metas, after, sizeof after) != 0);
}
