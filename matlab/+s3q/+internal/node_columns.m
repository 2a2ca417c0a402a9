function [columns, by_rows] = node_columns(density, nodes, components)
  % A density with a column for each node. It may come with a row for each, or as one vector, node after node.
  density = s3q.internal.plain(density);
  by_rows = isequal(size(density), [nodes, components]);
  is_flat = isvector(density) && numel(density) == nodes * components;
  if ~isnumeric(density) || ~(by_rows || is_flat || isequal(size(density), [components, nodes]))
    error('s3q:invalid_argument', 'the density must be %d by %d numbers, but its size is %s', ...
          nodes, components, mat2str(size(density)));
  elseif by_rows
    density = density.';
  end
  columns = reshape(density, components, nodes);
end
