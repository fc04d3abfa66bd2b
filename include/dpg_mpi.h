// libdpg on MPI. This header is compiled with your MPI; the library itself links none.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef DPG_MPI_H
#define DPG_MPI_H

#include "dpg.h"

#include <limits.h>
#include <mpi.h>
#include <string.h>

// The callbacks' data is the communicator's integer handle, so nothing is allocated here. The
// standard ABI of MPI 5 has conversions of its own, and none for Fortran.
#ifdef MPI_ABI_VERSION
static inline MPI_Comm dpg_mpi_comm_(void *data) { return MPI_Comm_fromint((int)(intptr_t)data); }
static inline void *dpg_mpi_data_(MPI_Comm comm) { return (void *)(intptr_t)MPI_Comm_toint(comm); }
#else
static inline MPI_Comm dpg_mpi_comm_(void *data) { return MPI_Comm_f2c((MPI_Fint)(intptr_t)data); }
static inline void *dpg_mpi_data_(MPI_Comm comm) { return (void *)(intptr_t)MPI_Comm_c2f(comm); }
#endif

// A solver may outlive MPI, and by then even converting a handle is undefined.
static inline int dpg_mpi_is_running_(void) {
    int initialized = 0, finalized = 0;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    return initialized && !finalized;
}

static inline int dpg_mpi_all_reduce_(void *data, double *values, size_t values_len) {
    if (!dpg_mpi_is_running_()) return MPI_ERR_OTHER;
    while (values_len > 0) {
        int count = values_len < INT_MAX ? (int)values_len : INT_MAX;
        int code =
            MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, dpg_mpi_comm_(data));
        if (code != MPI_SUCCESS) return code;
        values += count;
        values_len -= (size_t)count;
    }
    return 0;
}

static inline void dpg_mpi_destroy_(void *data) {
    if (!dpg_mpi_is_running_()) return;
    MPI_Comm comm = dpg_mpi_comm_(data);
    MPI_Comm_free(&comm);
}

// MPI_IN_PLACE is not defined for an intercommunicator.
static inline int dpg_mpi_is_usable_(MPI_Comm comm) {
    int is_inter = 0;
    return dpg_mpi_is_running_() && comm != MPI_COMM_NULL &&
           MPI_Comm_test_inter(comm, &is_inter) == MPI_SUCCESS && !is_inter;
}

// A communicator over a duplicate of comm, for dpg_solver_new_distributed. All ranks of comm make
// this call. Free the result with dpg_communicator_free. An error of MPI goes to comm's error
// handler, which by default ends the job. MPI_COMM_NULL, an intercommunicator, and a call before
// MPI_Init or after MPI_Finalize are DPG_ERROR_INVALID_ARGUMENT. After MPI_Finalize, its
// solvers can be read and freed, and a call that needs the other ranks is DPG_ERROR_CALLBACK.
static inline dpg_error dpg_communicator_from_mpi(MPI_Comm comm, dpg_communicator **out) {
    dpg_communicator_callbacks callbacks;
    memset(&callbacks, 0, sizeof callbacks);
    callbacks.struct_size = sizeof callbacks;
    callbacks.all_reduce = dpg_mpi_all_reduce_;
    // Without a usable comm the size stays 0, which the library refuses.
    int rank, size;
    MPI_Comm own;
    if (dpg_mpi_is_usable_(comm) && MPI_Comm_rank(comm, &rank) == MPI_SUCCESS &&
        MPI_Comm_size(comm, &size) == MPI_SUCCESS && MPI_Comm_dup(comm, &own) == MPI_SUCCESS) {
        callbacks.data = dpg_mpi_data_(own);
        callbacks.destroy = dpg_mpi_destroy_;
        callbacks.rank = (size_t)rank;
        callbacks.size = (size_t)size;
    }
    dpg_error error = dpg_communicator_new(&callbacks, out);
    if (error && callbacks.destroy) callbacks.destroy(callbacks.data);
    return error;
}

#endif
