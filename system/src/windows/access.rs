//! Setting a file's access control list.

#![allow(unsafe_code, reason = "std has no access control lists")]

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
    SE_FILE_OBJECT, SetNamedSecurityInfoW,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GetSecurityDescriptorDacl, GetTokenInformation,
    PROTECTED_DACL_SECURITY_INFORMATION, SECURITY_MAX_SID_SIZE, TOKEN_QUERY, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::check;

/// Gives all rights to a file or folder, and to what is or will be in it, to this user, the
/// administrators and the system, and none to anybody else.
pub(super) fn restrict(path: &Path) -> io::Result<()> {
    let entries = [&user_id()?, "BA", "SY"].map(|who| format!("(A;OICI;FA;;;{who})"));
    let text: Vec<_> = format!("D:{}\0", entries.concat()).encode_utf16().collect();
    let path: Vec<_> = path.as_os_str().encode_wide().chain([0]).collect();
    let (mut descriptor, mut list, mut is_present, mut is_default) = (null_mut(), null_mut(), 0, 0);
    // SAFETY: the text ends with a zero, and the size is optional.
    check(unsafe {
        ConvertStringSecurityDescriptorToSecurityDescriptorW(
            text.as_ptr(),
            SDDL_REVISION_1,
            &raw mut descriptor,
            null_mut(),
        )
    })?;
    // SAFETY: the descriptor is valid, and the rest are locals.
    let found = check(unsafe {
        GetSecurityDescriptorDacl(
            descriptor,
            &raw mut is_present,
            &raw mut list,
            &raw mut is_default,
        )
    });
    let parts = DACL_SECURITY_INFORMATION | PROTECTED_DACL_SECURITY_INFORMATION;
    // SAFETY: the path ends with a zero, the list lies in the descriptor, and no other part is read.
    let code = found.map(|()| unsafe {
        let path = path.as_ptr();
        SetNamedSecurityInfoW(path, SE_FILE_OBJECT, parts, null_mut(), null_mut(), list, null())
    });
    // SAFETY: the system allocated it for us to free, and neither it nor its list is used again.
    unsafe { LocalFree(descriptor) };
    match code? {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code.cast_signed())),
    }
}

/// The security identifier of this process's user, such as `S-1-5-21-...`.
fn user_id() -> io::Result<String> {
    /// The system writes the identifier after the structure that points to it.
    #[repr(C)]
    struct User(TOKEN_USER, [u8; SECURITY_MAX_SID_SIZE as usize]);

    let (mut token, mut text, mut length) = (null_mut(), null_mut(), 0);
    // SAFETY: this process's own handle is always valid, and it writes only to the local.
    check(unsafe { OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &raw mut token) })?;
    // SAFETY: the handle is open, and nothing else closes it.
    let _open = unsafe { OwnedHandle::from_raw_handle(token) };
    let mut user = User(TOKEN_USER::default(), [0; _]);
    let (place, size) = ((&raw mut user).cast(), size_of::<User>() as u32);
    // SAFETY: `user` is aligned for this class's structure, and has this size.
    check(unsafe { GetTokenInformation(token, TokenUser, place, size, &raw mut length) })?;
    // SAFETY: the identifier lies in `user`, which has not moved.
    check(unsafe { ConvertSidToStringSidW(user.0.User.Sid, &raw mut text) })?;
    // SAFETY: the text is read up to the zero that ends it, and is ours to free.
    let units = unsafe {
        let units: Vec<_> = (0..).map(|at| *text.add(at)).take_while(|unit| *unit != 0).collect();
        LocalFree(text.cast());
        units
    };
    Ok(String::from_utf16_lossy(&units))
}
