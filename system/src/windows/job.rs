//! A job object: a process and all its descendants, none of which can leave it.
//!
//! The system ends them when the job's last handle closes. No child inherits that handle, so this
//! also happens when the worker is killed.

#![allow(unsafe_code, reason = "std has no job objects, and cannot resume a process")]

use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::process::Child;
use std::time::Duration;
use std::{io, ptr};

use windows_sys::Win32::Foundation::{HANDLE, NTSTATUS, RtlNtStatusToDosError};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_BASIC_ACCOUNTING_INFORMATION,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectBasicAccountingInformation,
    JobObjectExtendedLimitInformation, QueryInformationJobObject, SetInformationJobObject,
    TerminateJobObject,
};

use super::check;
use super::limits::duration;

// `ResumeThread` needs the handle of the first thread, which std keeps to itself. To find that again
// is to list every thread of the system, for each task.
#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> NTSTATUS;
}

pub(super) struct Job(OwnedHandle);

impl Job {
    pub(super) fn new() -> io::Result<Self> {
        // SAFETY: both arguments may be null, for a job with no name that is not inherited.
        let handle = unsafe { CreateJobObjectW(ptr::null(), ptr::null()) };
        check((!handle.is_null()).into())?;
        // SAFETY: the handle is open, and nothing else has it.
        let job = Self(unsafe { OwnedHandle::from_raw_handle(handle) });
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        // Without the second, a program that crashes waits for somebody to close a window.
        limits.BasicLimitInformation.LimitFlags =
            JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
        let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
        // SAFETY: `limits` is this class's structure, of this size.
        check(unsafe { SetInformationJobObject(handle, class, (&raw const limits).cast(), size) })?;
        Ok(job)
    }

    /// Takes in a process that is suspended, and so has not yet started anything.
    pub(super) fn admit(&self, process: &Child) -> io::Result<()> {
        // SAFETY: both handles are open while they are borrowed.
        check(unsafe { AssignProcessToJobObject(self.0.as_raw_handle(), process.as_raw_handle()) })
    }

    /// The user and kernel time of every process that has been in it.
    pub(super) fn processor_time(&self) -> Duration {
        let mut used = JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default();
        let (class, size) = (JobObjectBasicAccountingInformation, size_of_val(&used) as u32);
        let (job, place) = (self.0.as_raw_handle(), (&raw mut used).cast());
        // SAFETY: `used` is this class's structure, of this size, and the length is optional.
        unsafe { QueryInformationJobObject(job, class, place, size, ptr::null_mut()) };
        duration((used.TotalUserTime + used.TotalKernelTime).cast_unsigned())
    }

    pub(super) fn kill(&self) {
        // SAFETY: the handle is open while it is borrowed.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}

/// Lets a process run that was created suspended.
pub(super) fn resume(process: &Child) -> io::Result<()> {
    // SAFETY: the handle is open while it is borrowed, and the second call only looks up a number.
    match unsafe { RtlNtStatusToDosError(NtResumeProcess(process.as_raw_handle())) } {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code.cast_signed())),
    }
}
