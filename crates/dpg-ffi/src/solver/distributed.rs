//! Solvers that span several ranks.

use super::access::{Session, dpg_solver, with_session};
use crate::base::handles::{Cost, Handle, handle, value};
use crate::base::pointers::{exclusive, reference};
use crate::base::structs::{self, Growing};
use crate::base::{Choice, attempt, build, dpg_error, free};
use crate::custom::{UserData, call};
use crate::problem::dpg_problem;
use crate::settings::{self, dpg_settings};
use dpg_core::{Communicator, Distribution, Solver};
use dpg_linalg::{Error, Result, fail};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;

/// The ranks that solve a problem together. dpg_mpi.h makes one from an MPI_Comm.
pub struct dpg_communicator(Arc<dyn Communicator>, Cost);
handle!(dpg_communicator, Arc<dyn Communicator>);

/// What each rank holds of a distributed problem.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_distribution {
    /// sum_j f_j(x_j) + g(sum_j A_j x_j). Rank j holds f_j, the columns A_j and x_j. All ranks
    /// give the same g, and get the same y and z.
    DPG_BY_VARIABLES = 0,
    /// f(x) + sum_i g_i(A_i x). Rank i holds g_i, the rows A_i, y_i and z_i. All ranks give the
    /// same f, and get the same x.
    DPG_BY_TERMS = 1,
}

impl Choice for dpg_distribution {
    type Meaning = Distribution;
    const TABLE: &[(Self, Distribution)] = &[
        (Self::DPG_BY_VARIABLES, Distribution::ByVariables),
        (Self::DPG_BY_TERMS, Distribution::ByTerms),
    ];
}

/// All that the library needs of a transport.
#[repr(C)]
pub struct dpg_communicator_callbacks {
    /// sizeof(dpg_communicator_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the communicator and its solvers are freed. May be NULL.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// The number of this rank, from 0.
    pub rank: usize,
    /// The number of ranks.
    pub size: usize,
    /// Replaces each value by its sum over the ranks, with the same bits on all of them. It runs
    /// on the calling thread. If it fails, the solver can only be read and freed.
    pub all_reduce: Option<
        unsafe extern "C" fn(data: *mut c_void, values: *mut f64, values_len: usize) -> c_int,
    >,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_communicator_callbacks {}

struct UserCommunicator {
    rank: usize,
    size: usize,
    all_reduce: unsafe extern "C" fn(*mut c_void, *mut f64, usize) -> c_int,
    data: UserData,
}

impl Communicator for UserCommunicator {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn all_reduce(&self, values: &mut [f64]) -> Result<()> {
        let (data, len) = (self.data.pointer, values.len());
        // SAFETY: the user's callback gets its own data and an array with its length.
        call("all_reduce", || unsafe { (self.all_reduce)(data, values.as_mut_ptr(), len) })
    }
}

/// A communicator from callbacks. The struct is copied. If the call fails, destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_communicator_new(
    callbacks: *const dpg_communicator_callbacks,
    out: *mut *mut dpg_communicator,
) -> dpg_error {
    build(out, |_| {
        let dpg_communicator_callbacks { data, destroy, rank, size, all_reduce, .. } =
            structs::read("callbacks", callbacks)?;
        let Some(all_reduce) = all_reduce else {
            fail!(InvalidArgument, "callbacks->all_reduce is NULL");
        };
        if rank >= size {
            fail!(
                InvalidArgument,
                "callbacks->rank is {rank}; expected less than the size, {size}"
            );
        }
        let data = UserData { pointer: data, destroy };
        Ok(Arc::new(UserCommunicator { rank, size, all_reduce, data }) as Arc<dyn Communicator>)
    })
}

/// Frees a communicator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_communicator_free(communicator: *mut dpg_communicator) {
    free(communicator);
}

/// Takes the place of dpg_solver_new_distributed on a rank that could not build its part. The
/// set-up then fails on all ranks, with DPG_ERROR_INVALID_ARGUMENT and this reason, which may be
/// dpg_last_error().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_communicator_withdraw(
    communicator: *const dpg_communicator,
    reason: *const c_char,
) -> dpg_error {
    attempt(|| fail_set_up(value("communicator", communicator)?.clone(), refusal(reason)))
}

/// The error with which a rank withdraws. A NULL reason must reach the other ranks too.
unsafe fn refusal(reason: *const c_char) -> Error {
    match reference("reason", reason) {
        Ok(_) => Error::InvalidArgument(CStr::from_ptr(reason).to_string_lossy().into_owned()),
        Err(error) => error,
    }
}

/// Joins the set-up of the other ranks, only to make it fail. The layout is never compared.
fn fail_set_up(communicator: Arc<dyn Communicator>, error: Error) -> Result<()> {
    Solver::distributed(communicator, Distribution::ByVariables, Err(error)).map(drop)
}

/// Sets up this rank's part of a problem. settings may be NULL for the defaults; only time_limit
/// and progress_period may differ between ranks. An invalid argument on one rank, such as a NULL
/// problem, fails the call on all; to give a reason instead, see dpg_communicator_withdraw.
///
/// All ranks make this call. They then call solve, warm_start, cold_start, set_settings,
/// replace_problem and the updates in the same order, and get the same error code and status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_new_distributed(
    problem: *const dpg_problem,
    settings: *const dpg_settings,
    communicator: *const dpg_communicator,
    distribution: MaybeUninit<dpg_distribution>,
    out: *mut *mut dpg_solver,
) -> dpg_error {
    attempt(|| {
        let communicator = value("communicator", communicator)?.clone();
        let read = || {
            Ok((
                reference("problem", problem)?.open(),
                settings::or_default(settings)?,
                Choice::read("distribution", distribution)?,
                exclusive("out", out.cast::<MaybeUninit<*mut dpg_solver>>())?,
            ))
        };
        let ((problem, cost), settings, layout, out) = match read() {
            Ok(arguments) => arguments,
            Err(error) => return fail_set_up(communicator, error),
        };
        let solver = Solver::distributed(communicator, layout, Ok((problem, &settings)))?;
        out.write(dpg_solver::new(Session::new(solver, cost.total.as_secs_f64())));
        Ok(())
    })
}

/// Takes the place of an update on a rank whose own data stay while those of others change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_skip_update(solver: *mut dpg_solver) -> dpg_error {
    with_session(solver, |session| session.solver.skip_update())
}

/// Takes the place of any call that this rank cannot make, such as an update whose data it could
/// not read. That call then fails on all ranks, with DPG_ERROR_INVALID_ARGUMENT and this reason.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_withdraw(
    solver: *mut dpg_solver,
    reason: *const c_char,
) -> dpg_error {
    with_session(solver, |session| session.shared(Err(refusal(reason))))
}
