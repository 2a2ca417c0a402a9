function [values, rest] = pairs(given, values)
  % Fills the struct of defaults from names and values, in any letter case. A struct stands for its fields.
  % Other names are refused, unless the caller takes the rest.
  if isscalar(given) && isstruct(given{1})
    given = reshape([fieldnames(given{1}), struct2cell(given{1})].', 1, []);
  end
  given = cellfun(@s3q.internal.plain, given, 'UniformOutput', false);
  if mod(numel(given), 2) ~= 0 || ~iscellstr(given(1:2:end))
    error('s3q:invalid_argument', 'options come as names and values, such as ''tolerance'', 1e-6');
  end
  rest = {};
  for i = 1:2:numel(given)
    name = lower(given{i});
    if isfield(values, name)
      values.(name) = given{i + 1};
    elseif nargout > 1
      rest = [rest, given(i:i + 1)]; %#ok<AGROW>
    else
      error('s3q:invalid_argument', 'there is no option ''%s''; there are %s', name, strjoin(fieldnames(values).', ', '));
    end
  end
end
