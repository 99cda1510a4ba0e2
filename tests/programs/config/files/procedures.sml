fun prime n = List.all (fn d => n mod d <> 0) (List.tabulate (n - 2, fn i => i + 2))
