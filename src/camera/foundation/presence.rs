//! Hearing of cameras that come and go.
//!
//! The reader of an unplugged camera may simply fall silent. Windows tells only a window that has
//! registered, so one thread keeps such a window until the process ends.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak, mpsc};
use std::time::Duration;
use std::{io, thread};

use windows::Win32::Foundation::{HANDLE, HMODULE, HWND, LPARAM, LRESULT, WPARAM};
use windows::Win32::System::LibraryLoader::*;
use windows::Win32::UI::WindowsAndMessaging::*;
use windows::core::{GUID, PCWSTR, w};

use crate::camera::{Frame, Stream};

/// `KSCATEGORY_CAPTURE` and `KSCATEGORY_VIDEO_CAMERA`. A symbolic link belongs to one of them.
const CLASSES: [GUID; 2] = [
    GUID::from_u128(0x65e8773d_8f56_11d0_a3b9_00a0c9223196),
    GUID::from_u128(0xe5323777_f976_4f5b_9b55_b94699c46e44),
];

/// Whether one camera has gone since this was made.
pub struct Plug {
    link: String,
    pulled: AtomicBool,
}

fn plugs() -> MutexGuard<'static, Vec<Weak<Plug>>> {
    static PLUGS: Mutex<Vec<Weak<Plug>>> = Mutex::new(Vec::new());
    PLUGS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Plug {
    pub fn new(link: &str) -> Arc<Self> {
        let plug = Arc::new(Self { link: link.into(), pulled: AtomicBool::new(false) });
        let mut plugs = plugs();
        plugs.retain(|plug| plug.strong_count() > 0);
        plugs.push(Arc::downgrade(&plug));
        plug
    }

    /// The same stream, but lost once the camera has gone.
    pub fn guard(self: Arc<Self>, stream: Box<dyn Stream>) -> Box<dyn Stream> {
        Box::new(Guarded { plug: self, stream })
    }
}

struct Guarded {
    plug: Arc<Plug>,
    stream: Box<dyn Stream>,
}

impl Stream for Guarded {
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>> {
        if self.plug.pulled.load(Ordering::Relaxed) {
            return Err(io::Error::other("the camera was unplugged"));
        }
        self.stream.next_frame(patience)
    }
}

unsafe extern "system" fn handle(window: HWND, kind: u32, event: WPARAM, data: LPARAM) -> LRESULT {
    let notice = data.0 as *const DEV_BROADCAST_DEVICEINTERFACE_W;
    // SAFETY: this event's data begins with a header, whose type says that a terminated name follows.
    unsafe {
        if kind == WM_DEVICECHANGE
            && event.0 == DBT_DEVICEREMOVECOMPLETE as usize
            && !notice.is_null()
            && (*notice).dbcc_devicetype == DBT_DEVTYP_DEVICEINTERFACE.0
        {
            let name = PCWSTR((&raw const (*notice).dbcc_name).cast());
            let link = String::from_utf16_lossy(name.as_wide());
            for plug in plugs().iter().filter_map(Weak::upgrade) {
                plug.pulled.fetch_or(plug.link.eq_ignore_ascii_case(&link), Ordering::Relaxed);
            }
        }
        DefWindowProcW(window, kind, event, data)
    }
}

fn open_window() -> windows::core::Result<HWND> {
    let (name, mut module) = (w!("FerrotypeDevices"), HMODULE::default());
    // SAFETY: the strings are static, and each structure outlives its call. The library is pinned,
    // since the window's procedure is in it.
    unsafe {
        let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
        GetModuleHandleExW(flags, PCWSTR((handle as *const ()).cast()), &mut module)?;
        let (instance, style) = (module.into(), WINDOW_STYLE(0));
        RegisterClassW(&WNDCLASSW {
            lpfnWndProc: Some(handle),
            hInstance: instance,
            lpszClassName: name,
            ..Default::default()
        });
        let (extended, parent) = (WINDOW_EX_STYLE(0), Some(HWND_MESSAGE));
        let window = CreateWindowExW(
            extended,
            name,
            name,
            style,
            0,
            0,
            0,
            0,
            parent,
            None,
            Some(instance),
            None,
        )?;
        for class in CLASSES {
            let filter = DEV_BROADCAST_DEVICEINTERFACE_W {
                dbcc_size: size_of::<DEV_BROADCAST_DEVICEINTERFACE_W>() as u32,
                dbcc_devicetype: DBT_DEVTYP_DEVICEINTERFACE.0,
                dbcc_classguid: class,
                ..Default::default()
            };
            let (recipient, filter) = (HANDLE(window.0), (&raw const filter).cast());
            RegisterDeviceNotificationW(recipient, filter, DEVICE_NOTIFY_WINDOW_HANDLE)?;
        }
        Ok(window)
    }
}

/// Begins to listen, unless that was tried before, and returns the window's handle.
///
/// Cameras work without it, so a failure is no error.
pub fn listen() -> Option<usize> {
    static WINDOW: OnceLock<Option<usize>> = OnceLock::new();
    *WINDOW.get_or_init(|| {
        let (sender, receiver) = mpsc::channel();
        let serve = move || {
            let Ok(window) = open_window() else { return };
            let _ = sender.send(window.0 as usize);
            let mut message = MSG::default();
            // SAFETY: the message is ours, and the window is this thread's.
            unsafe {
                while GetMessageW(&mut message, None, 0, 0).0 > 0 {
                    DispatchMessageW(&message);
                }
            }
        };
        thread::Builder::new().name("camera notices".into()).spawn(serve).ok()?;
        receiver.recv().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Silent;

    impl Stream for Silent {
        fn next_frame(&mut self, _: Duration) -> io::Result<Option<Frame>> {
            Ok(None)
        }
    }

    fn announce(event: u32, link: &str) {
        let mut notice = [0u32; 64];
        (notice[0], notice[1]) = (size_of_val(&notice) as u32, DBT_DEVTYP_DEVICEINTERFACE.0);
        let name_at = std::mem::offset_of!(DEV_BROADCAST_DEVICEINTERFACE_W, dbcc_name) / 2;
        let units: &mut [u16] = bytemuck::cast_slice_mut(&mut notice);
        units[name_at..].iter_mut().zip(link.encode_utf16()).for_each(|(to, unit)| *to = unit);
        let (window, data) = (HWND(listen().unwrap() as _), LPARAM(notice.as_ptr() as isize));
        // SAFETY: the notice outlives the call, which waits for the window to handle it.
        unsafe { SendMessageW(window, WM_DEVICECHANGE, Some(WPARAM(event as usize)), Some(data)) };
    }

    #[test]
    fn a_silent_camera_is_lost_when_windows_says_that_it_has_gone() {
        let mut streams =
            ["usb#one", "usb#two"].map(|link| Plug::new(link).guard(Box::new(Silent)));
        let mut lost =
            || streams.each_mut().map(|stream| stream.next_frame(Duration::ZERO).is_err());
        announce(DBT_DEVICEARRIVAL, "usb#one");
        assert_eq!(lost(), [false, false]);
        announce(DBT_DEVICEREMOVECOMPLETE, "USB#TWO");
        assert_eq!(lost(), [false, true]);
    }
}
