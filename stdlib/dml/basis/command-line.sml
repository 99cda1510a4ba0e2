(* provides: CommandLine *)

structure CommandLine =
struct
  fun name () : string = "dml"
  fun arguments () : string list = _primitive "arguments" ()
end
