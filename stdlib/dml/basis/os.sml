(* provides: OS *)

structure OS =
struct
  (* The system's error number. *)
  type syserror = int
  exception SysErr = Builtin.SysErr

  val errorMsg = _primitive "OS.errorMsg"
  fun errorName (error : syserror) : string = "errno " ^ Int.toString error

  fun syserror (name : string) : syserror option =
    if String.isPrefix "errno " name then Int.fromString (String.extract (name, 6, NONE)) else NONE

  structure Path = OSPath

  structure FileSys =
  struct
    type dirstream = string * string list ref
    type file_id = string
    datatype access_mode = A_READ | A_WRITE | A_EXEC

    fun openDir (path : string) : dirstream = (path, ref (_primitive "OS.listDir" path))
    fun rewindDir ((path, unread) : dirstream) : unit = unread := _primitive "OS.listDir" path
    fun closeDir ((_, unread) : dirstream) : unit = unread := []

    fun readDir ((_, unread) : dirstream) : string option =
      case !unread of name :: rest => (unread := rest; SOME name) | [] => NONE

    val chDir = _primitive "OS.chDir" and getDir = _primitive "OS.getDir"
    val mkDir = _primitive "OS.mkDir" and rmDir = _primitive "OS.rmDir" and remove = _primitive "OS.remove"
    val isDir = _primitive "OS.isDir" and isLink = _primitive "OS.isLink"
    val readLink = _primitive "OS.readLink"
    val fullPath = _primitive "OS.fullPath" and tmpName = _primitive "OS.tmpName"
    val modTime = _primitive "OS.modTime" and fileSize = _primitive "OS.fileSize"

    fun realPath (path : string) : string =
      if Path.isAbsolute path then fullPath path
      else Path.mkRelative {path = fullPath path, relativeTo = fullPath (getDir ())}

    fun setTime (path : string, time : Time.time option) : unit =
      _primitive "OS.setTime" (path, case time of SOME time => time | NONE => _primitive "Time.now" ())

    fun rename {old : string, new : string} : unit = _primitive "OS.rename" (old, new)

    fun access (path : string, modes : access_mode list) : bool =
      let val letter = fn A_READ => #"r" | A_WRITE => #"w" | A_EXEC => #"x"
      in _primitive "OS.access" (path, implode (map letter modes)) end

    val fileId = fullPath and compare = String.compare
    fun hash (id : file_id) : word = _primitive "Word.fromInt" (32, _primitive "hash" id)
  end

  structure Process =
  struct
    type status = int

    val success = 0 and failure = 1
    fun isSuccess (status : status) : bool = status = success

    val system = _primitive "OS.system"
    val getEnv = _primitive "OS.getEnv"
    val terminate = _primitive "exit"

    fun sleep (time : Time.time) : unit = _primitive "sleep" (real (Int.max (time, 0)) / 1E9)

    val atExit = ExitActions.add
    fun exit (status : status) : 'a = (ExitActions.run (); terminate status)
  end
end
