(* provides: TextIO *)

(* Buffers are kept with the open files, outside the heap, so every space and worker may use a stream. *)
structure TextIO =
struct
  type vector = string
  type elem = char

  local
    datatype stream = File of int * string | Text of string * int ref

    fun guard (function : string, name : string, action : unit -> 'a) : 'a =
      action ()
      handle cause as Builtin.SysErr _ => raise IO.Io {name = name, function = function, cause = cause}

    fun opened (function : string, mode : string) (path : string) : stream =
      File (guard (function, path, fn () => _primitive "File.open" (path, mode)), path)

    fun writing (function : string, stream : stream, action : int -> bool) : unit =
      case stream of
        File (number, name) =>
          if guard (function, name, fn () => action number) then ()
          else raise IO.Io {name = name, function = function, cause = IO.ClosedStream}
      | Text _ => raise Type "expected an output stream, found an input stream"

    fun take (text : string, position : int ref, count : int) : string =
      let val taken = substring (text, !position, _primitive "Int.min" (count, size text - !position))
      in position := !position + size taken; taken end

    fun peek (File (number, name) : stream, offset : int) : char option =
          guard ("lookahead", name, fn () => _primitive "File.peek" (number, offset))
      | peek (Text (text, ref position), offset) =
          if position + offset < size text then SOME (_primitive "String.sub" (text, position + offset))
          else NONE
  in
    type instream = stream
    type outstream = stream

    val stdIn = File (0, "stdIn") and stdOut = File (1, "stdOut") and stdErr = File (2, "stdErr")

    fun openIn (path : string) : instream = opened ("openIn", "read") path
    fun openOut (path : string) : outstream = opened ("openOut", "write") path
    fun openAppend (path : string) : outstream = opened ("openAppend", "append") path
    fun openString (text : string) : instream = Text (text, ref 0)

    fun closeIn (File (number, name) : instream) : unit =
      guard ("close", name, fn () => _primitive "File.close" number)
      | closeIn (Text (text, position)) = position := size text

    val closeOut = closeIn

    fun inputN (stream : instream, count : int) : string =
      if count < 0 then raise Size
      else case stream of
             File (number, name) => guard ("input", name, fn () => _primitive "File.read" (number, count))
           | Text (text, position) => take (text, position, count)

    fun inputAll (stream : instream) : string = inputN (stream, 0x3FFFFFFFFFFFFFFF)
    fun lookahead (stream : instream) : char option = peek (stream, 0)
    fun endOfStream (stream : instream) : bool = lookahead stream = NONE

    fun input1 (stream : instream) : char option =
      case inputN (stream, 1) of "" => NONE | text => SOME (_primitive "String.sub" (text, 0))

    fun canInput (stream : instream, count : int) : int option =
      let val ready = case stream of
                        File (number, name) =>
                          guard ("canInput", name, fn () => _primitive "File.ready" number)
                      | Text (text, ref position) => SOME (size text - position)
      in
        if count < 0 then raise Size
        else case ready of SOME ready => SOME (_primitive "Int.min" (count, ready)) | NONE => NONE
      end

    fun input (stream : instream) : string =
      if endOfStream stream then ""
      else inputN (stream, case canInput (stream, 0x10000) of SOME ready => ready | NONE => 1)

    fun inputLine (stream : instream) : string option =
      let val line = case stream of
                       File (number, name) =>
                         guard ("inputLine", name, fn () => _primitive "File.readLine" number)
                     | Text (text, position) =>
                         case _primitive "String.find" (text, "\n", !position) of
                           ~1 => inputAll stream
                         | last => take (text, position, last + 1 - !position)
      in
        if line = "" then NONE
        else SOME (if _primitive "String.sub" (line, size line - 1) = #"\n" then line else line ^ "\n")
      end

    fun scanStream (scan : _) (stream : instream) : 'a option =
      let fun next offset = case peek (stream, offset) of SOME c => SOME (c, offset + 1) | NONE => NONE
      in case scan next 0 of SOME (value, used) => (inputN (stream, used); SOME value) | NONE => NONE end

    fun output (stream : outstream, text : string) : unit =
      writing ("output", stream, fn number => _primitive "File.write" (number, text))

    fun output1 (stream : outstream, c : char) : unit = output (stream, str c)
    fun outputSubstr (stream : outstream, part : substring) : unit = output (stream, substring part)

    fun flushOut (stream : outstream) : unit =
      writing ("flushOut", stream, fn number => (_primitive "File.flush" number; true))

    val print = print
  end
end
