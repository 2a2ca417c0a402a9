function value = plain(value)
  % Any numbers as full doubles on the host, and a string as characters. The MEX file refuses the rest.
  if isa(value, 'gpuArray')
    value = gather(value);
  end
  if isnumeric(value) || islogical(value)
    value = full(double(value));
  elseif isa(value, 'string')
    value = char(value);
  end
end
