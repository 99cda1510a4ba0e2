(* provides: Array2 *)

structure Array2 =
struct
  (* The rows, the columns, and the items row by row. *)
  type 'a array = int * int * 'a Array.array
  type 'a region = {base : 'a array, row : int, col : int, nrows : int option, ncols : int option}
  datatype traversal = RowMajor | ColMajor

  fun array (rows : int, columns : int, initial : 'a) : 'a array =
    if rows < 0 orelse columns < 0 then raise Size else (rows, columns, Array.array (rows * columns, initial))

  fun fromList (rows : 'a list list) : 'a array =
    let val columns = case rows of first :: _ => length first | [] => 0
    in
      if List.all (fn row => length row = columns) rows
      then (length rows, columns, Array.fromList (List.concat rows))
      else raise Size
    end

  fun dimensions ((rows, columns, _) : 'a array) : int * int = (rows, columns)
  fun nRows (grid : 'a array) : int = #1 grid
  fun nCols (grid : 'a array) : int = #2 grid

  (* With the column in range, the index is in range only if the row is. *)
  fun sub ((_, columns, items) : 'a array, i : int, j : int) : 'a =
    if j < 0 orelse j >= columns then raise Subscript else Array.sub (items, i * columns + j)

  fun update ((_, columns, items) : 'a array, i : int, j : int, value : 'a) : unit =
    if j < 0 orelse j >= columns then raise Subscript else Array.update (items, i * columns + j, value)

  fun row (grid : 'a array, i : int) : 'a vector =
    if i < 0 orelse i >= nRows grid then raise Subscript
    else Vector.tabulate (nCols grid, fn j => sub (grid, i, j))

  fun column (grid : 'a array, j : int) : 'a vector =
    if j < 0 orelse j >= nCols grid then raise Subscript
    else Vector.tabulate (nRows grid, fn i => sub (grid, i, j))

  local
    fun whole (grid : 'a array) : 'a region = {base = grid, row = 0, col = 0, nrows = NONE, ncols = NONE}

    fun extent (start : int, wanted : int option, limit : int) : int =
      let val count = getOpt (wanted, limit - start)
      in if start < 0 orelse count < 0 orelse start + count > limit then raise Subscript else count end
  in
    fun foldi (order : traversal) (f : int * int * 'a * 'b -> 'b) (initial : 'b) (region : 'a region) : 'b =
      let val {base, row, col, nrows, ncols} = region
          val bottom = row + extent (row, nrows, nRows base) and right = col + extent (col, ncols, nCols base)
          fun across (i, j, sum) =
            if i = bottom then sum
            else if j = right then across (i + 1, col, sum)
            else across (i, j + 1, f (i, j, sub (base, i, j), sum))
          fun down (i, j, sum) =
            if j = right then sum
            else if i = bottom then down (row, j + 1, sum)
            else down (i + 1, j, f (i, j, sub (base, i, j), sum))
      in case order of RowMajor => across (row, col, initial) | ColMajor => down (row, col, initial) end

    fun appi (order : traversal) (f : int * int * 'a -> unit) (region : 'a region) : unit =
      foldi order (fn (i, j, x, _) => f (i, j, x)) () region

    fun modifyi (order : traversal) (f : int * int * 'a -> 'a) (region : 'a region) : unit =
      appi order (fn (i, j, x) => update (#base region, i, j, f (i, j, x))) region

    fun fold (order : traversal) (f : 'a * 'b -> 'b) (initial : 'b) (grid : 'a array) : 'b =
      foldi order (fn (_, _, x, sum) => f (x, sum)) initial (whole grid)

    fun app (order : traversal) (f : 'a -> unit) (grid : 'a array) : unit = appi order (f o #3) (whole grid)

    fun modify (order : traversal) (f : 'a -> 'a) (grid : 'a array) : unit =
      modifyi order (f o #3) (whole grid)

    fun tabulate (order : traversal) (rows : int, columns : int, f : int * int -> 'a) : 'a array =
      let val grid = array (rows, columns, 0)
      in modifyi order (fn (i, j, _) => f (i, j)) (whole grid); grid end

    (* The source is read in full first, as the two may overlap. *)
    fun copy {src : 'a region, dst : 'a array, dst_row : int, dst_col : int} : unit =
      let val {base, row, col, nrows, ncols} = src
          val _ = extent (dst_row, SOME (extent (row, nrows, nRows base)), nRows dst)
          val _ = extent (dst_col, SOME (extent (col, ncols, nCols base)), nCols dst)
          val moves =
            foldi RowMajor (fn (i, j, x, done) => (dst, dst_row + i - row, dst_col + j - col, x) :: done) [] src
      in List.app update moves end
  end
end
