(* provides: Timer *)

structure Timer =
struct
  type real_timer = Time.time
  type cpu_timer = Time.time * Time.time

  fun startRealTimer () : real_timer = _primitive "Time.elapsed" ()
  fun totalRealTimer () : real_timer = 0
  fun checkRealTimer (started : real_timer) : Time.time = startRealTimer () - started

  fun startCPUTimer () : cpu_timer = _primitive "Time.processor" ()
  fun totalCPUTimer () : cpu_timer = (0, 0)

  fun checkCPUTimer ((user, system) : cpu_timer) : {usr : Time.time, sys : Time.time} =
    let val (userNow, systemNow) = startCPUTimer () in {usr = userNow - user, sys = systemNow - system} end

  (* Collection is not timed apart from the rest. *)
  fun checkGCTime (_ : cpu_timer) : Time.time = 0

  fun checkCPUTimes (timer : cpu_timer) : {nongc : _, gc : _} =
    {nongc = checkCPUTimer timer, gc = {usr = 0, sys = 0}}
end
