(* provides: ExitActions *)

(* What OS.Process.atExit has been given. The command calls `run` when a program ends. *)
structure ExitActions =
struct
  local val pending : (unit -> unit) list ref = ref [] in
    fun add (action : unit -> unit) : unit = pending := action :: !pending

    fun run () : unit =
      case !pending of
        [] => ()
      | actions => (pending := []; app (fn action => action () handle _ => ()) actions)
  end
end
