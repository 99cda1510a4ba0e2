(* provides: Live *)
(* Constraints that stay true across assignments. This file is plain SML so that it can define
   `always`. *)
signature LIVE =
sig
  (* What `always` returns. *)
  type constraint
  (* A solver of the user's own. *)
  type solver

  (* What `always e` calls. *)
  val always : (unit -> bool) -> constraint
  (* What `always prefer s e` calls. *)
  val alwaysPrefer : Strength.strength * (unit -> bool) -> constraint
  (* A wish that the reference keep whatever value it has. *)
  val stay : Strength.strength * _ ref -> constraint
  (* A constraint with a method to compute each of some references from the others. *)
  val relate : Strength.strength * (unit -> bool) * (_ ref * (unit -> _)) list -> constraint

  (* Puts a constraint in force again, which can be refused. *)
  val enable : constraint -> unit
  (* Takes it out of force. *)
  val disable : constraint -> unit
  (* Whether it is in force. *)
  val isEnabled : constraint -> bool
  (* Makes the test true now, and does not keep it so. *)
  val once : (unit -> bool) -> unit
  (* Keeps the test true while the block runs. *)
  val during : (unit -> bool) * (unit -> 'a) -> 'a

  (* Several assignments as one step. *)
  val assign : (_ ref * _) list -> unit
  (* Wishes the reference to be each value that the function gives, until NONE. *)
  val edit : Strength.strength * 'a ref * (unit -> 'a option) -> unit
  (* The same, for any relation to each value. *)
  val follow : Strength.strength * ('a -> bool) * (unit -> 'a option) -> unit

  (* A constraint's label, or its file and line. *)
  val describe : constraint -> string
  (* The constraints that refused the last step, and a last line if a solver gave up. *)
  val refusal : unit -> string list

  (* A solver for the references whose contents it handles. It gives their changes, or NONE. *)
  val solver :
    {name : string,
     handles : _ -> bool,
     solve :
       {tests : (Strength.strength * (unit -> bool)) list, free : _ ref list}
       -> (_ ref * _) list option}
    -> solver
  (* A constraint for such a solver. *)
  val using : solver * Strength.strength * (unit -> bool) -> constraint
end

structure Live : LIVE =
struct
  local
    datatype body = datatype LiveSolver.body
    val required = Strength.required

    (* The solver for numbers, unless an equation defines a value of another type. *)
    fun anySolver (body : body) ()
        : {solver : LiveSolver.solver, admission : LiveSolver.admission, isPartial : bool} =
      let
        fun definesOther (Test test, inputs) =
              List.exists
                (LiveMethods.canDerive test)
                (List.filter (not o LiveNumbers.handles) inputs)
          | definesOther (Stay _, _) = false
      in
        case Option.mapPartial
               (Option.filter (fn {inputs, ...} => not (definesOther (body, inputs))))
               (LiveNumbers.admit body) of
          SOME admission =>
            {solver = LiveNumbers.solver,
             admission = admission,
             isPartial = LiveNumbers.isPartial admission}
        | NONE =>
            {solver = LiveMethods.solver, admission = LiveMethods.admit body, isPartial = true}
      end

    fun enabled (role : LiveGraph.role, strength : Strength.strength, body : body, admit : _)
        : LiveGraph.constraint =
      let
        val constraint =
          {rule = {id = LiveStep.newId (), body = body, strength = strength},
           role = role,
           admit = admit,
           placed = ref NONE,
           stale = ref false,
           rebuilt = ref (0, 0)}
      in
        LiveStep.enable constraint;
        constraint
      end

    fun tested (role : LiveGraph.role, strength : Strength.strength, test : unit -> bool)
        : LiveGraph.constraint =
      enabled (role, strength, Test test, anySolver (Test test))

    fun foreign
        (solver : LiveSolver.solver, admit : _, strength : Strength.strength, test : unit -> bool)
        : LiveGraph.constraint =
      enabled (LiveGraph.Foreign, strength, Test test, fn () =>
        {solver = solver, admission = admit test, isPartial = false})

    fun finally (cleanUp : unit -> unit, block : unit -> 'a) : 'a =
      LiveSolver.finally (fn () => LiveStep.quietly cleanUp, block)
  in
    type constraint = LiveGraph.constraint

    fun alwaysPrefer (strength : Strength.strength, test : unit -> bool) : constraint =
      tested (LiveGraph.Plain, strength, test)

    fun always (test : unit -> bool) : constraint = alwaysPrefer (required, test)

    fun stay (strength : Strength.strength, reference : _ ref) : constraint =
      if #level strength = 0 then raise Fail "a stay cannot be required"
      else enabled (LiveGraph.Plain, strength, Stay reference, anySolver (Stay reference))

    fun relate
        (strength : Strength.strength, test : unit -> bool, methods : (_ ref * (unit -> _)) list)
        : constraint =
      foreign (LiveMethods.solver, fn test => LiveMethods.given (test, methods), strength, test)

    val enable : constraint -> unit = LiveStep.enable
    val disable : constraint -> unit = LiveStep.disable
    fun isEnabled (constraint : constraint) : bool = isSome (!(#placed constraint))

    fun once (test : unit -> bool) : unit = LiveStep.withdraw (always test)

    fun during (test : unit -> bool, block : unit -> 'a) : 'a =
      let
        val constraint = always test
      in
        finally (fn () => disable constraint, block)
      end

    val assign : (_ ref * _) list -> unit = LiveStep.assign

    fun follow (strength : Strength.strength, relation : 'a -> bool, next : unit -> 'a option)
        : unit =
      case next () of
        NONE => ()
      | SOME first =>
          let
            (* No solver takes a function for an unknown, so the value is read-only. *)
            val input = ref (fn () => first)
            val constraint = tested (LiveGraph.Edit, strength, fn () => relation (! input ()))
            fun loop () =
              case next () of
                SOME value =>
                  (input := (fn () => value);
                   loop ())
              | NONE => ()
          in
            finally (fn () => LiveStep.withdraw constraint, loop)
          end

    (* A number is edited through a reference of its own, so that nothing is rebuilt for each
       value. *)
    fun edit (strength : Strength.strength, reference : 'a ref, next : unit -> 'a option) : unit =
      if not (Gap.isNumber (!reference)) then
        follow (strength, fn value => !reference = value, next)
      else
        let
          val target = ref (!reference)
          val isRequired = #level strength = 0
          val holding =
            stay (Strength.weighted (2, if isRequired then strong else strength), target)
          val following = tested (LiveGraph.Edit, strength, fn () => !reference = !target)
          fun loop () =
            case next () of
              SOME value =>
                (target := value;
                 loop ())
            | NONE => ()
        in
          finally (fn () => app LiveStep.withdraw [following, holding], loop)
        end

    fun describe ({rule = {strength, body, ...}, ...} : constraint) : string =
      case (#label strength, body) of
        (SOME label, _) => label
      | (NONE, Test test) => Constraint.position test
      | (NONE, Stay _) => "a stay"

    fun refusal () : string list =
      case LiveStep.refusal () of
        (culprits, NONE) => map describe culprits
      | (culprits, SOME remark) => map describe culprits @ [remark]

    type solver = {solver : LiveSolver.solver, admit : (unit -> bool) -> LiveSolver.admission}

    fun solver
        {name : string,
         handles : _ -> bool,
         solve :
           {tests : (Strength.strength * (unit -> bool)) list, free : _ ref list}
           -> (_ ref * _) list option}
        : solver =
      let
        fun admit test =
          let
            val reads = LiveSolver.readsOf test
            val {holes, ...} = LiveSolver.trace (test, handles o !)
          in
            {unknowns = map #1 holes, inputs = reads, form = test}
          end
        fun solveGroup (entries, edited) =
          let
            val tokens =
              Sort.unique (fn (a, b) => Int.compare (#1 a, #1 b)) (List.concat (map #3 entries))
            val free = map #2 (List.filter (not o LiveSolver.contains edited) tokens)
            val musts = List.filter (LiveSolver.isRequired o #1) entries
            fun isNews (reference, value) = !reference <> value
          in
            case solve {tests = map (fn (rule, {form, ...}, _) => (#strength rule, form)) entries,
                        free = free} of
              NONE => LiveSolver.Refused (map (#id o #1) musts)
            | SOME answer =>
                let
                  val changes = List.filter isNews answer
                in
                  if not (List.all (LiveSolver.contains free o #1) changes) then
                    raise Fail ("the solver " ^ name ^ " changed a reference that is not free")
                  else if LiveSolver.supposing (changes, fn () =>
                            List.all (LiveSolver.passes o #form o #2) musts)
                  then
                    LiveSolver.Moved changes
                  else
                    raise Fail ("the solver " ^ name ^ " left a required constraint false")
                end
          end
      in
        {solver = LiveSolver.stateless solveGroup, admit = admit}
      end

    fun using ({solver, admit} : solver, strength : Strength.strength, test : unit -> bool)
        : constraint =
      foreign (solver, admit, strength, test)
  end
end
