// What becomes of a piece as its answers and its verdict come in, or fail to.
#pragma once

#include "coordinator/schedule/piece.h"

typedef VECTOR(Hash) Hashes;

// Takes over a sending's answer and its message. Fails, leaving the message, if the answer cannot be right.
bool piece_take_answer(Piece *piece, Sending *sending, Message *message, const Answer *answer, Error *error);
// Gives a waiting piece with all the members its first answer from the pass's forecast, unless that is malformed.
void piece_take_forecast(Piece *piece);
// Hands an offered piece to the index, which is to fill in the lot.
Lot piece_submit(Piece *piece);
// Once it has: sends the verdict.
void piece_take_verdict(Piece *piece);
// Overwrites *fresh with the certificates that the verdict found new.
void piece_list_fresh(const Piece *piece, Hashes *fresh);
// Forgets all that a piece with no sendings was told, so that it is sent again.
void piece_retry(Piece *piece);
// Ends the piece with an error, which the pass reports when it gets there.
void piece_fail(Piece *piece, const Error *error);
