#include "worker/certify/label/nauty_order.h"

#include <nausparse.h>
#include <setjmp.h>

typedef struct {
  const SimpleGraph *input;
  const atomic_bool *stop;
  jmp_buf escape;
} Search;

// nauty's callbacks take no context.
static _Thread_local Search *current_search;

// Replaces the library's function of this name, which would exit with a status that means something else.
void alloc_error(const char *where) {
  (void)where;
  memory_exhausted();
}

// nauty's own kill flag would stop every thread. Jumping out is safe: all that it allocates hangs on thread-local
// variables, which the next search reuses.
static void on_tree_node(graph *g, int *lab, int *ptn, int level, int cells, int target, int code, int m, int n) {
  (void)g, (void)lab, (void)ptn, (void)level, (void)cells, (void)target, (void)code, (void)m, (void)n;
  if (atomic_load_explicit(current_search->stop, memory_order_relaxed)) longjmp(current_search->escape, 1);
}

static sparsegraph sparse_with_room(const SimpleGraph *input, Arena *arena) {
  size_t vertices = input->vertex_count, arcs = 2 * input->edge_count;
  return (sparsegraph){.nv = (int)vertices,
                       .nde = arcs,
                       .v = arena_new(arena, vertices, sizeof(size_t)),
                       .d = arena_new(arena, vertices, sizeof(int)),
                       .e = arena_new(arena, arcs, sizeof(int)),
                       .vlen = vertices,
                       .dlen = vertices,
                       .elen = arcs};
}

static sparsegraph sparse_of(const SimpleGraph *input, Arena *arena) {
  sparsegraph sparse = sparse_with_room(input, arena);
  for (size_t i = 0; i < input->edge_count; i++) {
    sparse.d[input->edges[i].a]++;
    sparse.d[input->edges[i].b]++;
  }
  for (size_t vertex = 0, end = 0; vertex < input->vertex_count; vertex++)
    sparse.v[vertex] = end += (size_t)sparse.d[vertex];
  for (size_t i = 0; i < input->edge_count; i++) {
    Pair edge = input->edges[i];
    sparse.e[--sparse.v[edge.a]] = (int)edge.b;
    sparse.e[--sparse.v[edge.b]] = (int)edge.a;
  }
  return sparse;
}

static bool run_search(Search *search, int *lab, int *ptn, Arena *arena) {
  sparsegraph sparse = sparse_of(search->input, arena), canonical = sparse_with_room(search->input, arena);
  int *orbits = arena_new(arena, search->input->vertex_count, sizeof *orbits);
  DEFAULTOPTIONS_SPARSEGRAPH(options);
  options.getcanon = TRUE;
  options.defaultptn = FALSE;
  options.usernodeproc = on_tree_node;
  statsblk statistics;
  if (setjmp(search->escape)) return false;
  sparsenauty(&sparse, lab, ptn, orbits, &options, &statistics, &canonical);
  return true;
}

bool nauty_order(const SimpleGraph *input, const atomic_bool *stop) {
  uint32_t count = input->vertex_count;
  Ranked *vertices = input->vertices;
  ranked_sort(vertices, count);
  Arena arena = {0};
  int *lab = arena_new(&arena, count, sizeof *lab), *ptn = arena_new(&arena, count, sizeof *ptn);
  for (uint32_t i = 0; i < count; i++) {
    lab[i] = (int)vertices[i].node;
    ptn[i] = i + 1 < count && hash_equal(vertices[i].key, vertices[i + 1].key);
  }
  Search search = {.input = input, .stop = stop};
  current_search = &search;
  bool finished = run_search(&search, lab, ptn, &arena);
  current_search = NULL;
  for (uint32_t i = 0; i < count; i++) vertices[i].node = (uint32_t)lab[i];
  arena_free(&arena);
  return finished;
}

void nauty_release(void) {
  nauty_freedyn();
  nautil_freedyn();
  nausparse_freedyn();
}

uint64_t nauty_version(void) { return NAUTYVERSIONID; }
