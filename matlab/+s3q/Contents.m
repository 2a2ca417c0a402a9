% s3q: layer potentials close to axisymmetric bodies, to a given tolerance.
%
%   s3q.Shape           - A closed surface of revolution
%   s3q.Surface         - A shape with its grid
%   s3q.Scene           - Placed bodies, and their nodes
%   s3q.evaluate        - A layer potential at any points
%   s3q.Plan            - The same for many densities
%   s3q.SurfaceOperator - A layer potential at the nodes, for gmres
%   s3q.Mesh            - Triangles for pictures
