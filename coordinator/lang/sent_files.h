// Serves `load` and `plant` from what came with a submission, and never from a file.
#pragma once

#include "coordinator/lang/survey.h"

// The submission stays borrowed.
ProgramFiles sent_files(const Submission *submission);
