function point = point_of_piece(pieces, k, t)
  % The MEX file calls this, and no error may pass through the library. So a failure comes back as text.
  try
    point = s3q.internal.plain(feval(pieces{k}, t));
    assert(isnumeric(point) && isreal(point) && numel(point) == 2, 'it must give [ring radius, height]');
  catch failure
    point = sprintf('pieces{%d} failed at t = %g: %s', k, t, failure.message);
  end
end
