// Puts the nodes of a figure where their attributes say.
#pragma once

#include "client/look/picture/figure.h"

// Sets the figure's frame from its nodes and edges.
void placing_measure(Figure *figure);
// Widens a frame, so that figures can share it.
void frame_include(Frame *frame, Frame other);
// Turns each place into points from the top left corner, with y upwards, and gives the size of the whole. Nodes without
// a place go below the others. Where cards cannot be kept apart, the nodes become dots. The title tells of both.
Point placing_settle(Figure *figure, bool as_panel);
