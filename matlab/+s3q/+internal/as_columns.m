function [columns, by_rows] = as_columns(points, layout, name)
  % From N by 3 or 3 by N to 3 by N. The layout is 'rows', 'columns' or, where only one fits, empty.
  points = s3q.internal.plain(points);
  if ~isempty(layout) && ~any(strcmpi(layout, {'rows', 'columns'}))
    error('s3q:invalid_argument', 'layout must be ''rows'' or ''columns'' here');
  end
  if isequal(size(points), [0 0])
    points = zeros(0, 3);
  end
  by_rows = size(points, 2) == 3 && ~strcmpi(layout, 'columns');
  by_columns = size(points, 1) == 3 && ~strcmpi(layout, 'rows');
  if ~isnumeric(points) || ~ismatrix(points) || ~(by_rows || by_columns)
    error('s3q:invalid_argument', '%s must be numbers, as N by 3 rows or 3 by N columns, but the size is %s', ...
          name, mat2str(size(points)));
  elseif by_rows && by_columns
    error('s3q:ambiguous_points', '%s are 3 by 3; add ''layout'', ''rows'' or ''layout'', ''columns'' to say which', name);
  end
  columns = points;
  if by_rows
    columns = points.';
  end
end
