#pragma once

// The cores that this process may use: those of its affinity mask, or fewer under its control group's quota or a small
// address space. At least 1.
unsigned cores_available(void);
