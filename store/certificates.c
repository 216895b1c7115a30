// The certificates of stored graphs. They lie apart from the blocks, because many are computed later or never: in
// sheets of consecutive ids, each without the unknown certificates at its end, and absent if none is known.
#include "store/state.h"

enum { SHEET_CERTIFICATES = 1022 }; // with its checksum and LMDB's header, a full sheet fills four pages

// The part of a range of ids that lies in its first sheet, in bytes.
typedef struct {
  Key key;
  size_t offset, size;
} Piece;

static Piece first_piece(GraphId first, size_t count) {
  size_t place = first % SHEET_CERTIFICATES, room = SHEET_CERTIFICATES - place;
  return (Piece){key_of_number(SPACE_CERTIFICATES, first / SHEET_CERTIFICATES), place * sizeof(Hash),
                 (count < room ? count : room) * sizeof(Hash)};
}

static bool load_sheet(Store *store, Key key, Buffer *sheet, Error *error) {
  Key last = key;
  bool found;
  if (!store_seek(store, &key, &last, sheet, &found, error)) return false;
  if (!found) sheet->size = 0;
  return (sheet->size % sizeof(Hash) == 0 && sheet->size <= SHEET_CERTIFICATES * sizeof(Hash)) ||
         DAMAGED(error, store->directory.path, "a sheet of certificates is malformed");
}

static bool is_for(const Write *write, const Key *key) { return write && slice_equal(write->key, key_slice(key)); }

static bool read_piece(Store *store, const Piece *piece, uint8_t *out, Error *error) {
  const Write *write = store_seek_waiting(store, &piece->key);
  const Buffer *sheet = is_for(write, &piece->key) ? &write->value : &store->value;
  if (sheet == &store->value && !load_sheet(store, piece->key, &store->value, error)) return false;
  size_t known = sheet->size > piece->offset ? sheet->size - piece->offset : 0;
  if (known > piece->size) known = piece->size;
  if (!store_has_own_scheme(store)) known = 0;
  if (known) memcpy(out, sheet->data + piece->offset, known);
  memset(out + known, 0, piece->size - known);
  return true;
}

bool store_read_certificates(Store *store, GraphId first, size_t count, Hash *certificates, Error *error) {
  for (size_t done = 0; done < count;) {
    Piece piece = first_piece(first + done, count - done);
    if (!read_piece(store, &piece, (uint8_t *)certificates + done * sizeof(Hash), error)) return false;
    done += piece.size / sizeof(Hash);
  }
  return true;
}

static bool ends_unknown(const Buffer *sheet) {
  Hash last;
  memcpy(&last, sheet->data + sheet->size - sizeof last, sizeof last);
  return !hash_known(last);
}

static bool write_piece(Store *store, const Piece *piece, bool new_sheet, const uint8_t *in, Error *error) {
  Buffer sheet = {0};
  Write *write = batch_seek(&store->gathering, &piece->key);
  if (is_for(write, &piece->key)) {
    sheet = batch_take(&store->gathering, write);
  } else if (!new_sheet && !load_sheet(store, piece->key, &sheet, error)) {
    buffer_free(&sheet);
    return false;
  }
  if (new_sheet) buffer_room(&sheet, SHEET_CERTIFICATES * sizeof(Hash)); // the next graphs will fill it
  if (sheet.size < piece->offset) buffer_zeros(&sheet, piece->offset - sheet.size);
  size_t size = sheet.size;
  sheet.size = piece->offset;
  buffer_append(&sheet, in, piece->size);
  if (sheet.size < size) sheet.size = size;
  while (sheet.size && ends_unknown(&sheet)) sheet.size -= sizeof(Hash);
  store_write(store, &piece->key, sheet.size ? &sheet : NULL);
  buffer_free(&sheet);
  return true;
}

bool store_write_certificates(Store *store, GraphId first, size_t count, const Hash *certificates, Error *error) {
  for (size_t done = 0; done < count;) {
    Piece piece = first_piece(first + done, count - done);
    bool new_sheet = piece.offset == 0 && first + done >= store->header.next_graph;
    if (!write_piece(store, &piece, new_sheet, (const uint8_t *)certificates + done * sizeof(Hash), error))
      return false;
    done += piece.size / sizeof(Hash);
  }
  return true;
}
