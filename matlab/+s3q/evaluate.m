function [result, report] = evaluate(scene, kernel, density, points, varargin)
  % The layer potential of a density at points that are M by 3 or 3 by M.
  %
  % ``u = s3q.evaluate(scene, 'helmholtz-single', density, x, 'wavenumber', 2 + 0.1i, 'tolerance', 1e-10)``
  %
  % It takes the options of s3q.Plan, and the 'normals' and 'layout' of its set_targets.
  [targets, options] = s3q.internal.pairs(varargin, struct('normals', [], 'layout', ''));
  plan = s3q.Plan(scene, kernel, options{:});
  plan.set_targets(points, targets);
  result = plan.evaluate(density);
  report = plan.report;
end
