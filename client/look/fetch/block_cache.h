// Blocks fetched from a coordinator and kept for a while. Walks forwards or backwards through the ids fetch in batches.
#pragma once

#include "client/link/link.h"
#include "proto/graph/block.h"

typedef struct BlockCache BlockCache;

// The link stays borrowed.
BlockCache *block_cache_new(Link *link);
void block_cache_destroy(BlockCache *cache);

// The block that holds a graph, with a sound header. Its bytes hold until the next call.
bool block_cache_find(BlockCache *cache, GraphId id, Block *block, Error *error);
BlockSource block_cache_source(BlockCache *cache);
