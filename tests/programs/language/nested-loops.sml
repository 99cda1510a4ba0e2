(* A loop whose first step is another loop, on the same variable. *)
fun skip (text, i) = if i < size text andalso String.sub (text, i) <> #":" then skip (text, i + 1) else i
fun fields (text, i, count) =
  let val stop = skip (text, i) in if stop < size text then fields (text, stop + 1, count + 1) else count end
fun last (text, i) = let val stop = skip (text, i) in if stop < size text then last (text, stop + 1) else stop end
val () = print (Int.toString (last ("a:x", 0)) ^ "\n")                  (*=> 3 *)
val () = print (Int.toString (fields ("a:bc::d", 0, 1)) ^ "\n")         (*=> 4 *)

fun inner n = if n mod 3 <> 0 then inner (n + 1) else n
fun middle n = let val m = inner n in if m mod 5 <> 0 then middle (m + 1) else m end
fun outer n = let val m = middle n in if m mod 7 <> 0 then outer (m + 1) else m end
val () = print (Int.toString (outer 1) ^ "\n")                          (*=> 105 *)
