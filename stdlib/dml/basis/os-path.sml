(* provides: OSPath *)

(* OS.Path, for paths in the Unix style. *)
structure OSPath =
struct
  exception Path and InvalidArc

  val parentArc = ".." and currentArc = "."

  fun isAbsolute (path : string) : bool = String.isPrefix "/" path
  fun isRelative (path : string) : bool = not (isAbsolute path)
  fun isRoot (path : string) : bool = path = "/"
  fun getVolume (_ : string) : string = ""
  fun validVolume {isAbs : bool, vol : string} : bool = vol = ""
  fun toUnixPath (path : string) : string = path
  val fromUnixPath = toUnixPath

  fun fromString (path : string) : {isAbs : bool, vol : string, arcs : string list} =
    let val arcs = if path = "" then [] else String.fields (fn c => c = #"/") path
    in {isAbs = isAbsolute path, vol = "", arcs = if isAbsolute path then tl arcs else arcs} end

  local
    fun checked (arc : string) : string = if String.isSubstring "/" arc then raise InvalidArc else arc

    (* What comes before and after the last `mark`. *)
    fun splitLast (mark : char, text : string) : (string * string) option =
      let fun from i =
            if i < 0 then NONE
            else if String.sub (text, i) = mark then
              SOME (substring (text, 0, i), String.extract (text, i + 1, NONE))
            else from (i - 1)
      in from (size text - 1) end

    (* The arcs, without those that are empty, current, or undone by a parent arc. *)
    fun essential (path : string) : string list =
      let fun step ("", kept) = kept
            | step (".", kept) = kept
            | step ("..", []) = if isAbsolute path then [] else [".."]
            | step ("..", kept as last :: earlier) = if last = ".." then ".." :: kept else earlier
            | step (arc, kept) = arc :: kept
      in rev (foldl step [] (#arcs (fromString path))) end
  in
    fun toString {isAbs : bool, vol : string, arcs : string list} : string =
      if vol <> "" orelse not isAbs andalso not (null arcs) andalso hd arcs = "" then raise Path
      else (if isAbs then "/" else "") ^ String.concatWith "/" (map checked arcs)

    fun splitDirFile (path : string) : {dir : string, file : string} =
      case splitLast (#"/", path) of
        NONE => {dir = "", file = path}
      | SOME (dir, file) => {dir = if dir = "" then "/" else dir, file = file}

    fun joinDirFile {dir : string, file : string} : string =
      if dir = "" orelse dir = "/" then dir ^ checked file else dir ^ "/" ^ checked file

    fun dir (path : string) : string = #dir (splitDirFile path)
    fun file (path : string) : string = #file (splitDirFile path)

    fun splitBaseExt (path : string) : {base : string, ext : string option} =
      case splitLast (#".", file path) of
        SOME (stem, ext) =>
          if stem = "" orelse ext = "" then {base = path, ext = NONE}
          else {base = substring (path, 0, size path - size ext - 1), ext = SOME ext}
      | NONE => {base = path, ext = NONE}

    fun joinBaseExt {base : string, ext : string option} : string =
      case getOpt (ext, "") of "" => base | ext => base ^ "." ^ ext

    fun base (path : string) : string = #base (splitBaseExt path)
    fun ext (path : string) : string option = #ext (splitBaseExt path)

    fun concat (front : string, back : string) : string =
      if isAbsolute back then raise Path
      else if front = "" orelse String.isSuffix "/" front then front ^ back
      else front ^ "/" ^ back

    fun getParent (path : string) : string =
      case splitDirFile path of
        {file = "", dir = "/"} => "/"
      | {file = "", ...} => path ^ ".."
      | {file = ".", ...} => path ^ "."
      | {file = "..", ...} => path ^ "/.."
      | {dir = "", ...} => "."
      | {dir, ...} => dir

    fun mkCanonical (path : string) : string =
      case toString {isAbs = isAbsolute path, vol = "", arcs = essential path} of
        "" => "."
      | canonical => canonical

    fun isCanonical (path : string) : bool = mkCanonical path = path

    fun mkAbsolute {path : string, relativeTo : string} : string =
      if isRelative relativeTo then raise Path
      else if isAbsolute path then path
      else mkCanonical (concat (relativeTo, path))

    fun mkRelative {path : string, relativeTo : string} : string =
      let fun climb (arcs, start) = map (fn _ => "..") start @ arcs
          fun differing (arcs as arc :: below, start as first :: rest) =
                if arc = first then differing (below, rest) else climb (arcs, start)
            | differing ends = climb ends
      in
        if isRelative relativeTo then raise Path
        else if isRelative path then path
        else case differing (if isRoot path then [] else #arcs (fromString path), essential relativeTo) of
               [] => "."
             | arcs => String.concatWith "/" (if hd arcs = "" then "." :: arcs else arcs)
      end
  end
end
