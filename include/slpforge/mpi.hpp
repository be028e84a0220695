// For a caller that uses MPI. No other header needs mpi.h.
#pragma once

#include <mpi.h>

#include "slpforge/runtime.hpp"

namespace slpforge {

/// For Runtime::ranks. MPI must be the one that slpforge was built with, and started with MPI_THREAD_FUNNELED
/// or more. Calls talk on copies of the communicator.
inline Ranks ranks_of(MPI_Comm communicator) { return Ranks(MPI_Comm_c2f(communicator)); }

}  // namespace slpforge
