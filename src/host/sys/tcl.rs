//! The functions of Tcl that we call.

use std::ffi::{c_char, c_int, c_void};

use super::types::*;

super::stubs! { TABLE, SLOTS:
    fn Tcl_PkgProvideEx[0, 0](interp: *mut Interp, name: *const c_char, version: *const c_char, data: Data) -> c_int;
    fn Tcl_PkgPresentEx[272, 272](interp: *mut Interp, name: *const c_char, version: *const c_char, exact: c_int, data: *mut *const StubTable) -> *const c_char;
    fn Tcl_GetVersion[279, 279](major: *mut c_int, minor: *mut c_int, patch: *mut c_int, kind: *mut c_int);
    fn Tcl_Alloc<S>[3, 3](size: S) -> Data;
    fn Tcl_AttemptAlloc<S>[428, 428](size: S) -> Data;
    fn Tcl_Free[4, 4](memory: Data);

    fn TclFreeObj[30, 30](obj: *mut Obj);
    fn Tcl_NewStringObj<S>[56, 56](bytes: *const u8, len: S) -> *mut Obj;
    fn Tcl_NewByteArrayObj<S>[50, 50](bytes: *const u8, len: S) -> *mut Obj;
    fn Tcl_NewListObj<S>[53, 53](count: S, items: *const *mut Obj) -> *mut Obj;
    fn Tcl_NewWideIntObj[488, 488](value: i64) -> *mut Obj;
    fn Tcl_NewDoubleObj[51, 51](value: f64) -> *mut Obj;
    fn Tcl_AttemptSetObjLength<S>[432, 432](obj: *mut Obj, len: S) -> c_int;
    fn Tcl_GetStringFromObj<S>[41, 651](obj: *mut Obj, len: *mut S) -> *const u8;
    fn Tcl_GetByteArrayFromObj[33, _](obj: *mut Obj, len: *mut c_int) -> *mut u8;
    fn Tcl_GetBytesFromObj[_, 650](interp: *mut Interp, obj: *mut Obj, len: *mut isize) -> *mut u8;
    fn Tcl_GetBooleanFromObj[32, _](interp: *mut Interp, obj: *mut Obj, value: *mut c_int) -> c_int;
    fn Tcl_GetBoolFromObj[_, 675](interp: *mut Interp, obj: *mut Obj, flags: c_int, value: *mut c_int) -> c_int;
    fn Tcl_GetIntFromObj[38, 38](interp: *mut Interp, obj: *mut Obj, value: *mut c_int) -> c_int;
    fn Tcl_GetWideIntFromObj[487, 487](interp: *mut Interp, obj: *mut Obj, value: *mut i64) -> c_int;
    fn Tcl_GetDoubleFromObj[35, 35](interp: *mut Interp, obj: *mut Obj, value: *mut f64) -> c_int;
    fn Tcl_ListObjGetElements<S>[45, 661](interp: *mut Interp, list: *mut Obj, count: *mut S, items: *mut *mut *mut Obj) -> c_int;
    fn Tcl_ListObjIndex<S>[46, 46](interp: *mut Interp, list: *mut Obj, index: S, item: *mut *mut Obj) -> c_int;
    fn Tcl_DictObjPut[494, 494](interp: *mut Interp, dict: *mut Obj, key: *mut Obj, value: *mut Obj) -> c_int;
    fn Tcl_DictObjGet[495, 495](interp: *mut Interp, dict: *mut Obj, key: *mut Obj, value: *mut *mut Obj) -> c_int;
    fn Tcl_InvalidateStringRep[42, 42](obj: *mut Obj);

    fn Tcl_GetObjResult[166, 166](interp: *mut Interp) -> *mut Obj;
    fn Tcl_SetObjResult[235, 235](interp: *mut Interp, result: *mut Obj);
    fn Tcl_ResetResult[217, 217](interp: *mut Interp);
    fn Tcl_SetObjErrorCode[234, 234](interp: *mut Interp, code: *mut Obj);
    fn Tcl_GetReturnOptions[539, 539](interp: *mut Interp, status: c_int) -> *mut Obj;
    fn Tcl_AppendObjToErrorInfo[574, 574](interp: *mut Interp, text: *mut Obj);
    fn Tcl_BackgroundException[609, 609](interp: *mut Interp, status: c_int);
    fn Tcl_SaveInterpState[535, 535](interp: *mut Interp, status: c_int) -> Token;
    fn Tcl_RestoreInterpState[536, 536](interp: *mut Interp, state: Token) -> c_int;
    fn Tcl_EvalObjEx[293, 293](interp: *mut Interp, script: *mut Obj, flags: c_int) -> c_int;
    fn Tcl_GetAssocData[150, 150](interp: *mut Interp, name: *const c_char, delete: Data) -> Data;
    fn Tcl_SetAssocData[223, 223](interp: *mut Interp, name: *const c_char, delete: InterpDeleteProc, data: Data);
    fn Tcl_Preserve[201, 201](data: Data);
    fn Tcl_Release[216, 216](data: Data);
    fn Tcl_InterpDeleted[184, 184](interp: *mut Interp) -> c_int;
    fn Tcl_IsSafe[185, 185](interp: *mut Interp) -> c_int;

    fn Tcl_CreateObjCommand[96, _](interp: *mut Interp, name: *const c_char, run: CommandProc<c_int>, data: Data, delete: DataProc) -> Token;
    fn Tcl_CreateObjCommand2[_, 676](interp: *mut Interp, name: *const c_char, run: CommandProc<isize>, data: Data, delete: DataProc) -> Token;
    fn Tcl_DeleteCommandFromToken[104, 104](interp: *mut Interp, command: Token) -> c_int;
    fn Tcl_GetCommandInfo[159, 159](interp: *mut Interp, name: *const c_char, info: *mut CommandInfo) -> c_int;
    fn Tcl_GetCommandFullName[517, 517](interp: *mut Interp, command: Token, name: *mut Obj);
    fn Tcl_CommandTraceInfo[425, 425](interp: *mut Interp, name: *const c_char, flags: c_int, trace: TraceProc, after: Data) -> Data;
    fn Tcl_TraceCommand[426, 426](interp: *mut Interp, name: *const c_char, flags: c_int, trace: TraceProc, data: Data) -> c_int;
    fn Tcl_UntraceCommand[427, 427](interp: *mut Interp, name: *const c_char, flags: c_int, trace: TraceProc, data: Data);

    fn Tcl_CreateTimerHandler[98, 98](milliseconds: c_int, run: DataProc, data: Data) -> Token;
    fn Tcl_DeleteTimerHandler[112, 112](timer: Token);
    fn Tcl_DoWhenIdle[116, 116](run: DataProc, data: Data);
    fn Tcl_CancelIdleCall[80, 80](run: DataProc, data: Data);
    fn Tcl_GetCurrentThread[300, 300]() -> Token;
    fn Tcl_ThreadQueueEvent[319, 319](thread: Token, event: *mut Event, position: c_int);
    fn Tcl_DeleteEvents[105, 105](doomed: EventFilter, data: Data);
    fn Tcl_ThreadAlert[318, 318](thread: Token);
    fn Tcl_CreateThreadExitHandler[288, 288](run: DataProc, data: Data);
    fn Tcl_DeleteThreadExitHandler[289, 289](run: DataProc, data: Data);
    fn Tcl_AsyncCreate[71, 71](run: AsyncProc, data: Data) -> Token;
    fn Tcl_AsyncDelete[72, 72](handler: Token);
    fn Tcl_AsyncMark[74, 74](handler: Token);

    fn Tcl_GetChannel[151, 151](interp: *mut Interp, name: *const c_char, mode: *mut c_int) -> Token;
    fn Tcl_GetStdChannel[173, 173](which: c_int) -> Token;
    fn Tcl_FSOpenFileChannel[456, 456](interp: *mut Interp, path: *mut Obj, mode: *const c_char, permissions: c_int) -> Token;
    fn Tcl_FSGetNativePath[469, 469](path: *mut Obj) -> *const c_void;
    fn Tcl_RegisterChannel[210, 210](interp: *mut Interp, channel: Token);
    fn Tcl_UnregisterChannel[252, 252](interp: *mut Interp, channel: Token) -> c_int;
    fn Tcl_SetChannelOption[225, 225](interp: *mut Interp, channel: Token, name: *const c_char, value: *const c_char) -> c_int;
    fn Tcl_GetChannelMode[155, 155](channel: Token) -> c_int;
    fn Tcl_GetChannelType[158, 158](channel: Token) -> *const *const c_char;
    fn Tcl_GetChannelHandle[153, 153](channel: Token, direction: c_int, handle: *mut Data) -> c_int;
    fn Tcl_GetTopChannel[396, 396](channel: Token) -> Token;
    fn Tcl_GetStackedChannel[283, 283](channel: Token) -> Token;
    fn Tcl_Read<S>[206, 206](channel: Token, into: *mut u8, len: S) -> S;
    fn Tcl_Write<S>[263, 263](channel: Token, bytes: *const u8, len: S) -> S;
    fn Tcl_WriteObj<S>[339, 339](channel: Token, text: *mut Obj) -> S;
    fn Tcl_Flush[146, 146](channel: Token) -> c_int;
    fn Tcl_Seek[491, 491](channel: Token, offset: i64, whence: c_int) -> i64;
    fn Tcl_OutputBuffered[479, 479](channel: Token) -> c_int;
    fn Tcl_SetErrno[227, 227](errno: c_int);
    fn Tcl_PosixError[204, 204](interp: *mut Interp) -> *const c_char;
}
